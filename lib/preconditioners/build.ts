import { KrylovError } from "../errors.js";
import { isMatrixLike, requireSquare } from "../matrix/matrix.js";
import { type SparseMatrix, toSparse } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";

export function needsEntries(name: string): KrylovError {
  const advice =
    "Build it from a matrix that approximates the operator, and pass that as the preconditioner.";
  return new KrylovError(
    "invalid-argument",
    `${name} needs the entries of A, which an operator does not give. ${advice}`,
  );
}

/** The square sparse matrix from which the preconditioner `name` is to be built. */
export function squareEntries(A: unknown, name: string): SparseMatrix<Field> {
  if (!isMatrixLike(A) && typeof (A as { apply?: unknown } | undefined)?.apply === "function")
    throw needsEntries(name);
  const matrix = toSparse(A, "A");
  requireSquare(matrix, name);
  return matrix;
}
