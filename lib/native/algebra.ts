import { area, type Handle } from "../native.js";

/** Sparse matrices made from others. See native/algebra/algebra.h. */
interface Algebra {
  hasFiniteEntries(A: Handle): boolean;
  /** `places` has a row, a column and a factor for each block. */
  sumOfBlocks(rows: number, cols: number, blocks: Handle[], places: Float64Array): Handle;
  product(A: Handle, B: Handle): Handle;
  diagonalOfProduct(A: Handle, B: Handle): Handle;
  termsOfProduct(A: Handle, B: Handle): number;
  kronecker(A: Handle, B: Handle): Handle;

  /** Some rows of the identity, or all. */
  selection(picks: Int32Array | undefined, order: number): Handle;
  band(A: Handle, width: number): Handle;
  invertedDiagonal(A: Handle): Handle;
  balancedRows(A: Handle, share: number): number;
  diagonalSigns(A: Handle): { positive: Int32Array; zero: Int32Array; negative: Int32Array };
  /** Without `candidates`, every row is one. */
  uncoupledRows(
    A: Handle,
    candidates: Int32Array | undefined,
    least: number,
  ): { taken: Int32Array; rest: Int32Array };
  coupledRuns(A: Handle): Int32Array;
}

export const algebra = area<Algebra>("algebra");
