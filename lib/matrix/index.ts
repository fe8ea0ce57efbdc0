export { DenseMatrix } from "./dense.js";
export type { Matrix, MatrixLike } from "./matrix.js";
export { type CscData, type CsrData, type DiagonalData, SparseMatrix, type TripletData } from "./sparse.js";
export {
  type Complex,
  ComplexArray,
  type Field,
  type Quaternion,
  QuaternionArray,
  type Vector,
  type VectorLike,
} from "./vectors.js";
