import { DenseMatrix, lu, SparseMatrix, solveAxb } from "krylov";
import { describe, expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  fromEntries,
  grid,
  norm,
  numbersOf,
  T,
} from "../support/index.js";
import { banded, complexBand, expectNear, randomBlock, uniform } from "./support.js";

const tridiagonal = (n) => banded(n, [-1, 0, 1], [-1, 10, -1]);
const periodic = (n, c) => banded(n, [1 - n, -1, 0, 1, n - 1], [-c, -c, 4 * c, -c, -c]);
const ends = (n) => [10 - 2 * Math.cos(Math.PI / (n + 1)), 10 + 2 * Math.cos(Math.PI / (n + 1))];

/** The nine-point matrix GR3030, and the ends of its spectrum. */
const nine = fromEntries(
  900,
  900,
  Array.from({ length: 8100 }, (_, k) => [Math.floor(k / 9), (k % 3) - 1, (Math.floor(k / 3) % 3) - 1])
    .filter(([i, dx, dy]) => [(i % 30) + dx, Math.floor(i / 30) + dy].every((c) => c >= 0 && c < 30))
    .map(([i, dx, dy]) => [i, i + dx + 30 * dy, dx || dy ? -1 : 8]),
);
const c = 2 * Math.cos(Math.PI / 31);
const nineEnds = [9 - (1 + c) ** 2, 9 - (1 + c) * (1 - c)];

// The paper's cases: its cycles, and an independent prototype's last residuals and bounds for this C.
describe.each([
  [
    5,
    tridiagonal(2000),
    tridiagonal(100),
    3,
    { A: ends(2000), B: ends(100) },
    [5.1114e-8, 5.1217e-8],
    [6.3889e-9, 5.3046e-9, 6.921e-9, 6.698e-8],
    5.0755e-9,
  ],
  [
    13,
    periodic(1000, 1),
    periodic(500, 2),
    3,
    { A: [2, 6], B: [4, 12] },
    [9.5354e-7, 5.8673e-7],
    [3.3713e-7, 2.3903e-7, 5.6188e-7, 7.6739e-7],
    1.8115e-7,
  ],
  [
    10,
    nine,
    tridiagonal(10),
    20,
    { A: nineEnds, B: ends(10) },
    [4.3281e-7, 2.704e-7],
    [6.1413e-7, 4.4886e-7, 5.22e-6, 1.4979e-6],
    1.394e-7,
  ],
])("in %i cycles", (count, A, B, restart, errorBounds, residuals, bounds, error) => {
  const C = uniform(A.rows, B.rows);
  test.each(["fom", "gmres"])("by %s", (method) => {
    const options = { method, restart, rtol: 0, precision: "double" };
    const stopped = solveAxb(A, B, C, { ...options, atol: 1e-6 });
    expect([stopped.converged, stopped.threeTerm, Math.ceil(stopped.iterations / restart)]).toEqual([
      true,
      true,
      count,
    ]);
    const whole = solveAxb(A, B, C, {
      ...options,
      maxIterations: count * restart,
      errorBounds,
      keep: "last",
    });
    expectNear(whole.relativeResidual * norm(C.values), residuals[Number(method === "gmres")], 2e-4);
    if (method === "gmres") return;
    for (const [k, bound] of bounds.entries()) expectNear(whole.errorBounds.values[k], bound, 2e-4);
    expect([whole.errorBounds.kind, whole.errorBounds.least > error]).toEqual(["bound", true]);
  });
});

/** vec(X) from a dense solve with Bᵀ ⊗ A. */
function byKronecker(A, B, C) {
  const [left, right] = [DenseMatrix.from(A), DenseMatrix.from(B)];
  const n = left.rows;
  const entry = (M, i, j) => (M.field === "real" ? { re: M.get(i, j), im: 0 } : M.get(i, j));
  const indices = Array.from({ length: n * right.rows }, (_, k) => k);
  const rows = indices.map((i) =>
    indices.map((j) => {
      const [a, b] = [entry(left, i % n, j % n), entry(right, Math.floor(j / n), Math.floor(i / n))];
      return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
    }),
  );
  return lu(rows).solve(C.values);
}

test.each(["fom", "gmres"])("general complex coefficients and operators, by %s", (method) => {
  const asOperator = (M) => ({
    rows: M.rows,
    cols: M.cols,
    field: M.field,
    apply: (x) => M.multiply(x),
    applyAdjoint: (x) => M.multiplyAdjoint(x),
  });
  for (const [A, B] of [
    [grid(0.4, 3), complexBand(4)],
    [complexBand(9), grid(0.4, 2)],
  ]) {
    const C = randomBlock(9, 4, "real");
    for (const form of [SparseMatrix.from, DenseMatrix.from, asOperator]) {
      const result = solveAxb(form(A), form(B), C, { method, rtol: 1e-11, errorBounds: true });
      expect(result).toMatchObject({ converged: true, threeTerm: false, errorBounds: null });
      expectClose(result.x.values, byKronecker(A, B, C));
    }
  }
});

test("estimated bounds lie above the error, and indefinite coefficients have none", () => {
  const [a, b] = [Array.from({ length: 40 }, (_, i) => 1 + i), [1, 2, 5]];
  const C = uniform(40, 3);
  const { x, errorBounds } = solveAxb(diagonal(a), diagonal(b), C, { rtol: 1e-3, errorBounds: true });
  const product = (k) => a[k % 40] * b[Math.floor(k / 40)];
  const error = norm(
    numbersOf(x.values).map((value, k) => (value - C.values[k] / product(k)) * Math.sqrt(product(k))),
  );
  expect([errorBounds.kind, errorBounds.least > error, errorBounds.least < 20 * error]).toEqual([
    "estimate",
    true,
    true,
  ]);
  expect(
    solveAxb(diagonal([1, 2]), diagonal([1, -1, 3]), uniform(2, 3), { errorBounds: true }),
  ).toMatchObject({ converged: true, errorBounds: null });
});

test("starts, empty and bad input", () => {
  expect(solveAxb(T, T, T, { x0: solveAxb(T, T, T).x }).iterations).toBe(0);
  expect(solveAxb(T, new DenseMatrix(0, 0), new DenseMatrix(3, 0)).converged).toBe(true);
  expectError(
    () => solveAxb(T, T, uniform(3, 2)),
    "dimension-mismatch",
    /B is 3 × 3, but C needs it to be 2 × 2/,
  );
  expectError(
    () => solveAxb(T, T, T, { errorBounds: { A: [0, 1], B: [1, 2] } }),
    "invalid-argument",
    /errorBounds.A/,
  );
});
