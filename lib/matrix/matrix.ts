import { KrylovError } from "../errors.js";
import { DenseMatrix } from "./dense.js";
import { isMatrixSource, type MatrixSource } from "./sources.js";
import { SparseMatrix } from "./sparse.js";
import type { Field } from "./vectors.js";

export type Matrix<F extends Field = Field> = SparseMatrix<F> | DenseMatrix<F>;

/** Anything whose entries can be read. */
export type MatrixLike = Matrix | MatrixSource;

export function isMatrixLike(value: unknown): value is MatrixLike {
  return value instanceof SparseMatrix || value instanceof DenseMatrix || isMatrixSource(value);
}

export function requireSquare({ rows, cols }: { rows: number; cols: number }, caller: string): void {
  if (rows === cols) return;
  throw new KrylovError("dimension-mismatch", `${caller} needs a square matrix, but A is ${rows} × ${cols}.`);
}
