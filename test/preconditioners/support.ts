import { DenseMatrix, gmres } from "krylov";
import { expect } from "vitest";
import { expectClose, generator, multiply, numbersOf, randomVector } from "../support/index.ts";

/** The papers' count: steps until the left-preconditioned residual has fallen by `reduction`. */
export function stepsTo(reduction, A, b, options, method = gmres) {
  const { history } = method(A, b, { side: "left", rtol: reduction / 100, ...options });
  return history.findIndex((residual) => residual <= reduction);
}

export const rowsOf = (A) => {
  const dense = DenseMatrix.from(A);
  return Array.from({ length: A.rows }, (_, i) => Array.from({ length: A.cols }, (_, j) => dense.get(i, j)));
};

/** The preconditioner applies the inverse of `matrix`, and of its adjoint. */
export function expectInverse(M, matrix, field = M.field, tolerance = 1e-10) {
  const r = randomVector(M.rows, field, generator(5));
  expect(numbersOf(r).length).toBeGreaterThan(0);
  expectClose(multiply(matrix, M.apply(r)), r, tolerance);
  expectClose(multiply(matrix, M.applyAdjoint(r), true), r, tolerance);
}

/** A pattern's matrix with random entries of a field, and `weight` added to the diagonal. */
export function randomised(A, field, weight, seed = 3) {
  const { rows, rowPointers, colIndices } = A.toCsr();
  const values = randomVector(A.nonzeros, field, generator(seed));
  const parts = numbersOf(values).length / A.nonzeros;
  for (let i = 0; i < rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
      if (colIndices[k] === i) numbersOf(values)[k * parts] += weight;
  }
  return A.constructor.fromCsr({ rows, cols: A.cols, rowPointers, colIndices, values });
}

/** A with entry (i, j) times weight(i, j). */
export function weighted(A, weight) {
  const csr = A.toCsr();
  const numbers = numbersOf(csr.values);
  const parts = numbers.length / A.nonzeros;
  for (let i = 0; i < A.rows; i++) {
    for (let k = parts * csr.rowPointers[i]; k < parts * csr.rowPointers[i + 1]; k++)
      numbers[k] *= weight(i, csr.colIndices[Math.floor(k / parts)]);
  }
  return A.constructor.fromCsr(csr);
}
