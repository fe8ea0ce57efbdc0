import type { SparseMatrix } from "../matrix/sparse.js";
import { allocate, type Field, type Vector } from "../matrix/vectors.js";

/** A system A x = b with its exact solution. */
export interface Problem<F extends Field = "real"> {
  A: SparseMatrix<F>;
  b: Vector<F>;
  x: Float64Array;
}

/** The system whose solution is x_i = 1 + (i mod 7)/7. */
export function withKnownSolution<F extends Field>(A: SparseMatrix<F>): Problem<F> {
  const x = allocate(A.cols);
  for (let i = 0; i < x.length; i++) x[i] = 1 + (i % 7) / 7;
  return { A, b: A.multiply(x) as Vector<F>, x };
}
