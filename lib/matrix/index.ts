export { DenseMatrix } from "./dense.js";
export type { IndicesLike } from "./indices.js";
export type { Matrix, MatrixLike } from "./matrix.js";
export { type CscData, type CsrData, type DiagonalData, SparseMatrix, type TripletData } from "./sparse.js";
export {
  type Complex,
  ComplexArray,
  type Field,
  type FieldOf,
  type Quaternion,
  QuaternionArray,
  type RealVectorLike,
  type Vector,
  type VectorLike,
  type Wider,
} from "./vectors.js";
