import { cholesky, DenseMatrix, gmres, ldl, SparseMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import {
  expectClose,
  expectError,
  generator,
  multiply,
  randomVector,
  residualOf,
  vectorOf,
} from "../support/index.js";
import { counterpart, drawnMatrix, quaternionMatrix } from "./support.js";

const conjugate = (q) => q.map((part, p) => (p > 0 ? -part : part));
const hermitian = (rows) => quaternionMatrix(rows.length, (i, j) => rows[i][j] ?? conjugate(rows[j][i]));
const real = (w) => [w, 0, 0, 0];

/** B diag(d) Bᴴ, by Hamilton's rules. */
function gram(B, d = () => 1) {
  const [n, q] = [B.rows, B.values.data];
  return quaternionMatrix(n, (i, j) => {
    const sum = [0, 0, 0, 0];
    for (let k = 0; k < n; k++) {
      const [s, t, size] = [4 * (i + k * n), 4 * (j + k * n), d(k)];
      sum[0] += size * (q[s] * q[t] + q[s + 1] * q[t + 1] + q[s + 2] * q[t + 2] + q[s + 3] * q[t + 3]);
      sum[1] += size * (q[s + 1] * q[t] - q[s] * q[t + 1] + (q[s + 3] * q[t + 2] - q[s + 2] * q[t + 3]));
      sum[2] += size * (q[s + 2] * q[t] - q[s] * q[t + 2] + (q[s + 1] * q[t + 3] - q[s + 3] * q[t + 1]));
      sum[3] += size * (q[s + 3] * q[t] - q[s] * q[t + 3] + (q[s + 2] * q[t + 1] - q[s + 1] * q[t + 2]));
    }
    return sum;
  });
}

const randomGram = (n) => gram(quaternionMatrix(n, drawnMatrix(n, generator())));
const small = hermitian([[real(4)], [[2, 2, 0, 0], real(11)], [[0, 0, 2, -2], [3, 0, 8, 3], real(9)]]);

test("the Cholesky factor of order 3 is exact", () => {
  const L = [[real(2)], [[1, 1, 0, 0], real(3)], [[0, 0, 1, -1], [1, 0, 2, 1], real(1)]];
  expectClose(cholesky(small).L.values, quaternionMatrix(3, (i, j) => L[i][j] ?? real(0)).values, 0);
  const D = quaternionMatrix(3, (i, j) => real(i === j ? [4, 9, 1][i] : 0));
  for (const variant of ["left-looking", "right-looking"])
    expectClose(ldl(small, { variant }).D.values, D.values, 1e-15);
});

test("the factor of order 100 has the known corners, and its counterpart is LAPACK's factor", () => {
  const A = randomGram(100);
  const { L } = cholesky(A);
  expect([L.get(0, 0).w, L.get(99, 99).w]).toEqual([
    expect.closeTo(11.414986107, 8),
    expect.closeTo(0.68284783, 8),
  ]);
  expectClose(
    DenseMatrix.from(counterpart(L)).values,
    cholesky(DenseMatrix.from(counterpart(A))).L.values,
    1e-12,
  );
});

describe.each([
  ["cholesky", cholesky],
  ["left-looking ldl", (A) => ldl(A, { variant: "left-looking" })],
  ["right-looking ldl", (A) => ldl(A, { variant: "right-looking" })],
])("%s", (name, factorise) => {
  test.each([1, 10, 16, 17, 113])("reproduces a matrix of order %i, and solves with it", (n) => {
    const [A, b] = [randomGram(n), randomVector(n, "quaternion", generator(2))];
    const F = factorise(A);
    const D = name === "cholesky" ? undefined : F.D.values.data;
    expectClose(gram(F.L, D && ((k) => D[4 * k * (n + 1)])).values, A.values, 1e-15);
    const right = vectorOf(multiply(A, b), "quaternion");
    expectClose(F.solve(right), b, 1e-8);
    expect(gmres(A, right, { preconditioner: F }).iterations).toBe(1);
  });

  test("takes real right-hand sides, wild scales and new values", () => {
    const scales = [1e-120, 1, 1e120];
    const scaled = quaternionMatrix(3, (i, j) =>
      Object.values(small.get(i, j)).map((part) => part * scales[i] * scales[j]),
    );
    const x = factorise(small).solve([1, 2, 3]);
    expect(residualOf(small, x, [1, 2, 3])).toBeLessThan(1e-14);
    const y = factorise(small).refresh(scaled).solve([1e-120, 2, 3e120]);
    expectClose(
      y.data.map((part, k) => part * scales[k >> 2]),
      x,
      1e-13,
    );
  });

  test("estimates the condition number", () => {
    // The inverse of [2, −j; j, 1] is [1, j; −j, 2], and both have a 1-norm of 3.
    expect(factorise(hermitian([[real(2)], [[0, 0, 1, 0], real(1)]])).condition()).toBeCloseTo(9, 12);
  });

  test("refuses what it cannot factorise", () => {
    const indefinite = hermitian([[real(1)], [[0, 0, 2, 0], real(1)]]);
    expectError(() => factorise(indefinite), "not-positive-definite", /row 1 .* Use solve/);
    expectError(() => factorise(quaternionMatrix(2, () => [1, 0, 1, 0])), "invalid-argument", /Hermitian/);
    expectError(() => factorise(SparseMatrix.from(small)), "unsupported", /DenseMatrix/);
  });
});
