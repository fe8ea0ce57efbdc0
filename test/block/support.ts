import { DenseMatrix, SparseMatrix } from "krylov";
import { expect } from "vitest";
import {
  diagonal,
  fromEntries,
  generator,
  multiply,
  norm,
  numbersOf,
  randomVector,
  vectorOf,
} from "../support/index.js";

export const PRODUCTS = ["classical", "loop", "global"];

/** Uniform entries in (0, 1), drawn row by row. */
export function uniform(rows, cols, random = generator()) {
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) values[i + j * rows] = random();
  return new DenseMatrix(rows, cols, values);
}

export const randomBlock = (rows, cols, field, seed = 3) =>
  new DenseMatrix(rows, cols, randomVector(rows * cols, field, generator(seed)));

export const columnsOf = (B) =>
  B instanceof DenseMatrix ? Array.from({ length: B.cols }, (_, j) => B.column(j)) : [B];

export const fromColumns = (columns) =>
  new DenseMatrix(
    columns[0].length,
    columns.length,
    vectorOf(
      columns.flatMap((c) => [...numbersOf(c)]),
      columns[0].field ?? "real",
    ),
  );

export const banded = (n, offsets, diagonals) =>
  SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets, diagonals });

/** Tridiagonal, complex and far from Hermitian. */
export const complexBand = (n) =>
  fromEntries(
    n,
    n,
    Array.from({ length: n }, (_, i) => [
      [i, i, 3 + i / n, 1 - i / n],
      [i, i + 1, -1, 0.3],
      [i, i - 1, -0.5, -0.6],
    ])
      .flat()
      .filter(([, j]) => j >= 0 && j < n),
    "complex",
  );

/** The columns of B − (A + t I) X, as plain numbers. */
export function residualColumns(A, X, B, t = 0) {
  const { re, im } = typeof t === "number" ? { re: t, im: 0 } : t;
  const sides = columnsOf(B);
  return columnsOf(X).map((column, j) => {
    const [x, b] = [numbersOf(column), numbersOf(sides[j])];
    const right = (k) => (b.length === x.length ? b[k] : k % 2 ? 0 : b[k / 2]);
    const turned = (k) => im && (k % 2 ? im * x[k - 1] : -im * x[k + 1]);
    return multiply(A, column).map((value, k) => right(k) - value - re * x[k] - turned(k));
  });
}

export const columnResiduals = (A, X, B, t = 0) =>
  residualColumns(A, X, B, t).map((r, j) => norm(r) && norm(r) / norm(columnsOf(B)[j]));

export const frobeniusResidual = (A, X, B, t = 0) =>
  norm(residualColumns(A, X, B, t).map(norm)) / norm(B.values);

export function expectSolved(A, B, result, rtol = 1e-8) {
  expect(result.status, result.message).toBe("converged");
  columnResiduals(A, result.x, B).forEach((residual, j) => {
    expect(residual).toBeLessThanOrEqual(rtol * 1.001);
    expect(Math.abs(result.columnResiduals[j] - residual)).toBeLessThan(1e-13);
  });
}

export const expectNear = (value, expected, tolerance = 1e-6) =>
  expect(Math.abs(value / expected - 1), `${value} against ${expected}`).toBeLessThan(tolerance);

export const spectrum = Array.from({ length: 200 }, (_, i) => 0.1 + (9.9 * i) / 199);
export const small = { A: diagonal(spectrum), B: uniform(200, 4) };

/**
 * The small case with restart 10, from an independent prototype: the residuals after one cycle at shifts 0
 * and 1 and the cycles to 1e-10; then the error of A^(−1/2) B after one cycle, and its cycles.
 */
export const SMALL_CASE = [
  ["fom", "classical", 9.672079e-2, 1.361606e-3, 16, 4.033753e-2, 14],
  ["fom", "loop", 9.875662e-2, 1.524478e-3, 16, 5.271175e-2, 15],
  ["fom", "global", 9.484815e-2, 1.572509e-3, 17, 5.873919e-2, 15],
  ["gmres", "classical", 4.807958e-2, 1.450256e-3, 12, 8.492396e-2, 12],
  ["gmres", "loop", 5.114311e-2, 1.579989e-3, 15, 8.948439e-2, 15],
  ["gmres", "global", 5.171879e-2, 1.586169e-3, 16, 8.878226e-2, 15],
  ["radau", "classical", 7.483285e-2, 1.365174e-3, 16, 5.009345e-2, 15],
  ["radau", "loop", 7.578254e-2, 1.489189e-3, 16, 6.144149e-2, 15],
  ["radau", "global", 7.319805e-2, 1.518334e-3, 16, 6.59283e-2, 15],
];

/** Options for exactly this many cycles of the small case. */
export const cycles = (count, method, innerProduct) => ({
  restart: 10,
  maxIterations: 10 * count,
  rtol: 0,
  innerProduct,
  ...(method === "radau" && { sigma: 10.1 }),
});

/** `measure(k)` first reaches the tolerance at k = count. */
export function expectFirstAt(count, measure, tolerance = 1e-10) {
  expect(measure(count)).toBeLessThanOrEqual(tolerance);
  expect(measure(count - 1)).toBeGreaterThan(tolerance);
}
