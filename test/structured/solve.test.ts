import { AbortError, ComplexArray, lu, QuaternionArray, solveHankel, solveToeplitz } from "krylov";
import * as promises from "krylov/promises";
import { expect, test } from "vitest";
import {
  expectClose,
  expectError,
  generator,
  norm,
  randomVector,
  relativeDistance,
} from "../support/index.js";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const toeplitz = (n, t) => ({
  edges: [list(n, t), list(n, (j) => t(-j))],
  entry: (i, j) => t(i - j),
  solve: solveToeplitz,
});
const hankel = (n, h) => ({
  edges: [list(n, h), list(n, (j) => h(n - 1 + j))],
  entry: (i, j) => h(i + j),
  solve: solveHankel,
});
const residual = ({ entry }, x, b) =>
  relativeDistance(
    b.map((_, i) => x.reduce((sum, value, j) => sum + entry(i, j) * value, 0)),
    b,
  );

const laplacian = (m) => [2, -1][Math.abs(m)] ?? 0;
const parter = (m) => 1 / (m + 0.5);
const uniform = list(1999, generator(7));

// Musschoot's residual norms for one pass. The right-hand sides there were other random draws.
test.each([
  ["t", toeplitz(250, laplacian), [7.7e-11, 1.8e-10, 3.0e-10]],
  ["t", toeplitz(250, parter), [1.3e-13, 3.3e-10, 3.4e-10]],
  ["t", toeplitz(1000, parter), [4.0e-12, 2.4e-8, 2.4e-8]],
  ["h", hankel(1000, (m) => uniform[m]), [3.4e-8, 3.4e-10, 2.3e-8]],
])("one pass comes within a factor 100 of the published residuals: %#", (letter, matrix, published) => {
  const b = list(matrix.edges[0].length, generator(11));
  for (const [k, figure] of published.entries()) {
    const recurrence = `${letter}${k + 1}`;
    const { x, method } = matrix.solve(...matrix.edges, b, { recurrence, maxIterations: 1 });
    expect(method).toBe(recurrence);
    expect(residual(matrix, x, b) * norm(b)).toBeLessThan(100 * figure);
  }
});

test.each(["levinson", "t1", "t2", "t3", "h1", "h2", "h3"])(
  "%s agrees with lu on complex data",
  (recurrence) => {
    const random = generator(5);
    for (const n of [1, 2, 3, 12]) {
      const entries = list(2 * n, () => ({ re: random() - 0.5, im: random() - 0.5 }));
      const matrix =
        recurrence[0] === "h" ? hankel(n, (m) => entries[m]) : toeplitz(n, (m) => entries[n + m]);
      const b = randomVector(n, "complex", random);
      const result = matrix.solve(...matrix.edges, b, { recurrence });
      expect(result).toMatchObject({ converged: true, method: recurrence, iterations: 1 });
      expectClose(result.x, lu(list(n, (i) => list(n, (j) => matrix.entry(i, j)))).solve(b));
    }
  },
);

test.each(["t1", "t2", "t3"])("a ghost breakdown of %s falls back to levinson", (recurrence) => {
  for (const t of [(m) => Number(m === 0), (m) => 0.5 ** Math.abs(m)]) {
    const [matrix, b] = [toeplitz(60, t), list(60, generator(2))];
    const { x, method } = solveToeplitz(...matrix.edges, b, { recurrence });
    expect([method, residual(matrix, x, b) < 1e-14]).toEqual(["levinson", true]);
  }
});

test.each([
  ["a swap", toeplitz(2, (m) => Math.abs(m))],
  ["a zero diagonal", toeplitz(300, (m) => Number(Math.abs(m) === 1))],
  ["a cyclic shift", toeplitz(300, (m) => Number(m === 1 || m === -299))],
  ["a half turn", toeplitz(300, (m) => Number(Math.abs(m) === 150))],
  ["a skew matrix", toeplitz(300, Math.sign)],
  ["distances", toeplitz(300, Math.abs)],
  ["a tiny diagonal", toeplitz(300, (m) => (m === 0 ? 1e-15 : uniform[300 + m]))],
  ["the exchange matrix", hankel(300, (m) => Number(m === 299))],
  [
    "a Hankel matrix with zeros in its corners",
    hankel(301, (m) => (m % 2 === 1 || m === 600 ? uniform[m] : 0)),
  ],
])("singular leading minors do not stop it: %s", (_, matrix) => {
  const b = list(matrix.edges[0].length, generator(3));
  const { x, converged } = matrix.solve(...matrix.edges, b);
  expect([converged, residual(matrix, x, b) <= 1e-8]).toEqual([true, true]);
});

test("matrices of zeros and signs are solved exactly when they are regular", () => {
  const random = generator(9);
  let regular = 0;
  for (let run = 0; run < 150; run++) {
    const [n, entries] = [2 + (run % 11), list(30, () => Math.round(1.6 * random() - 0.8))];
    const matrix = run % 2 ? hankel(n, (m) => entries[m]) : toeplitz(n, (m) => entries[n + m]);
    const b = list(n, random);
    let solvable = false;
    try {
      solvable = norm(lu(list(n, (i) => list(n, (j) => matrix.entry(i, j)))).solve(b)) < 1e8;
    } catch (error) {
      expect(error.code).toBe("singular");
    }
    const { x, converged } = matrix.solve(...matrix.edges, b);
    expect([run, converged]).toEqual([run, solvable]);
    if (converged) expect(residual(matrix, x, b)).toBeLessThanOrEqual(1e-8);
    regular += Number(solvable);
  }
  expect(regular).toSatisfy((count) => count > 50 && count < 150);
});

test.each([1e-290, 1e290])("entries of size %d, with a complex b", (scale) => {
  const { x } = solveHankel([scale, 2 * scale], [2 * scale, scale], ComplexArray.from([3, 3], [1, 2]));
  expectClose(
    x.data.map((part) => part * scale),
    [1, 1, 1, 0],
  );
});

test("limits and bad input", async () => {
  const [edge, b] = [
    [2, 1],
    [3, 3],
  ];
  expect(solveToeplitz(edge, edge, b, { timeLimit: 0 }).status).toBe("time-limit");
  expect(solveToeplitz([1, 1], [1, 1], [1, 2])).toMatchObject({ converged: false, status: "singular" });
  expect(() => solveToeplitz(edge, edge, b, { signal: AbortSignal.abort() })).toThrow(AbortError);
  expectError(() => solveToeplitz(edge, [1, 1], b), "invalid-argument", /column\[0\] and row\[0\]/);
  expectError(() => solveHankel(edge, edge, b), "invalid-argument", /column\[1\] and lastRow\[0\]/);
  expectError(() => solveToeplitz(edge, [2], b), "dimension-mismatch", /row has 1/);
  expectError(() => solveToeplitz(edge, edge, [1]), "dimension-mismatch", /b has 1/);
  expectError(() => solveToeplitz(edge, edge, b, { recurrence: "h1" }), "invalid-argument", /^recurrence/);
  expectError(
    () => solveToeplitz([1], [1], QuaternionArray.from([1], [0], [0], [0])),
    "unsupported",
    /gmres/,
  );
  expectClose((await promises.solveToeplitz(edge, edge, b)).x, [1, 1]);
  expectClose((await promises.solveHankel(edge, [1, 2], b)).x, [1, 1]);
});
