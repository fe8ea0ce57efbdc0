// The functions of the main entry, run off the main thread. A new one joins with a line here.
import { promised } from "./promised.js";

export type * from "../index.js";
export {
  AbortError,
  ComplexArray,
  DenseMatrix,
  KrylovError,
  QuaternionArray,
  SparseMatrix,
} from "../index.js";

export const bicgstab = promised("bicgstab");
export const cg = promised("cg");
export const fgmres = promised("fgmres");
export const gmres = promised("gmres");
export const ilu0 = promised("ilu0");
export const jacobi = promised("jacobi");
export const minres = promised("minres");
export const readMatrix = promised("readMatrix");
export const readVector = promised("readVector");
export const solve = promised("solve");
export const writeMatrix = promised("writeMatrix");
export const writeVector = promised("writeVector");
