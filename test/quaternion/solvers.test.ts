import fc from "fast-check";
import * as krylov from "krylov";
import {
  fgmres,
  gmres,
  gmresBound,
  lu,
  residualScaledGmres,
  signalFilter,
  solve,
  ssor,
  toeplitz,
} from "krylov";
import * as promises from "krylov/promises";
import { describe, expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  fromEntries,
  generator,
  grid,
  multiply,
  numbersOf,
  ones,
  PARTS,
  randomVector,
  residualOf,
  vectorOf,
} from "../support/index.js";
import { counterpart, drawnMatrix, gridCase, quaternionMatrix, quaternions } from "./support.js";

const paper = { rtol: 1e-6, restart: Infinity };

describe("the grid case", () => {
  const { A, b } = gridCase();

  test.each(["auto", "cgs2", "mgs", "householder"])("gmres takes 54 steps with %s", (orthogonalization) => {
    const { x, iterations, history } = gmres(A, b, { ...paper, orthogonalization });
    expect(iterations).toBe(54);
    // Coefficients on the wrong side of the vectors leave 0.21 here.
    expect(history[10]).toBeCloseTo(5.82186e-2, 7);
    expect(residualOf(A, x, b)).toBeCloseTo(9.5776e-7, 10);
    expectClose(x.data.subarray(0, 4), [0.971929, -0.045333, 0.228859, 0.28933], 1e-6);
  });

  test("the real counterpart takes 67", () => {
    expect(gmres(counterpart(A), b.data, paper).iterations).toBe(67);
  });

  test.each([
    ["left", gmres, 4.6309e-7, 8.6504e-7],
    ["right", gmres, 7.3772e-7, 7.3772e-7],
    ["right", fgmres, 7.3772e-7, 7.3772e-7],
  ])("symmetric Gauss-Seidel on the %s takes 19 in %o", (side, method, own, residual) => {
    const { x, iterations, history } = method(A, b, { ...paper, preconditioner: ssor(A), side });
    expect(iterations).toBe(19);
    expect(history[19]).toBeCloseTo(own, 10);
    expect(residualOf(A, x, b)).toBeCloseTo(residual, 10);
  });

  test("residual scaling takes 58, and survives restarts and zeros in the residual", () => {
    expect(residualScaledGmres(A, b, paper).iterations).toBe(58);
    const point = quaternions(256, (k) => [0, Number(k === 0), 0, 0]);
    for (const right of [b, point]) {
      expect(residualOf(A, residualScaledGmres(A, right).x, right)).toBeLessThanOrEqual(1e-8);
    }
  });

  test("an inner solve is a preconditioner for fgmres", () => {
    const preconditioner = (v) => gmres(A, v, { maxIterations: 5, rtol: 0, keep: "last" }).x;
    const { x, iterations } = fgmres(A, b, { preconditioner });
    expect([residualOf(A, x, b) <= 1e-8, iterations < 25]).toEqual([true, true]);
  });

  test.each(["bicg", "bicgstab", "cgs", "csym", "gcrodr", "lsmr", "lsqr", "qmr", "tfqmr", "lu", "qr"])(
    "%s says that it takes no quaternions",
    (name) => {
      const call = () => (["lu", "qr"].includes(name) ? krylov[name](A) : krylov[name](A, b));
      expectError(call, "unsupported", new RegExp(`^${name} .* not quaternions`));
    },
  );
});

test("every method agrees with a dense solve of the real counterpart", () => {
  const cases = fc.record({
    n: fc.integer({ min: 1, max: 12 }),
    seed: fc.integer({ min: 1, max: 1e6 }),
    method: fc.constantFrom(gmres, fgmres, residualScaledGmres, solve),
    preconditioner: fc.constantFrom(undefined, "jacobi", "ssor"),
    side: fc.constantFrom("left", "right"),
  });
  const property = fc.property(cases, ({ n, seed, method, ...options }) => {
    const random = generator(seed);
    const entry = drawnMatrix(n, () => random() - 0.5);
    const A = quaternionMatrix(n, (i, j) =>
      entry(i, j).map((part, p) => part + (i === j && p === i % 4 ? 3 : 0)),
    );
    const b = randomVector(n, "quaternion", random);
    const { x, iterations } = method(A, b, { ...options, rtol: 1e-11 });
    expectClose(x, lu(counterpart(A)).solve(b.data), 1e-9);
    if (method === gmres) expect(iterations).toBeLessThanOrEqual(n);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("krylov/promises gives the same answers", async () => {
  const random = generator();
  const [column, b] = [5, 5].map((n) => randomVector(n, "quaternion", random));
  const T = await promises.toeplitz(column, column);
  expectClose(T.apply(b), toeplitz(column, column).apply(b), 0);
  expectClose((await promises.residualScaledGmres(T, b)).x, gmres(T, b).x, 1e-7);
  expectClose((await promises.signalFilter(column, b)).x, signalFilter(column, b).x, 0);
  expect(await promises.gmresBound(T, b, 2)).toEqual(gmresBound(T, b, 2));
  const factor = await promises.cholesky(quaternionMatrix(1, () => [4, 0, 0, 0]));
  expectClose(factor.L.values, [2, 0, 0, 0]);
});

describe("gmresBound", () => {
  const random = generator();
  const entry = drawnMatrix(30, () => random() - 0.5);
  const A = quaternionMatrix(30, (i, j) => entry(i, j).map((part, p) => part + (i === j && p === 0 ? 8 : 0)));
  const b = randomVector(30, "quaternion", random);

  test.each([{}, { preconditioner: "ssor" }, { preconditioner: "jacobi", side: "left" }])(
    "holds, and says something: %o",
    (options) => {
      const { history } = gmres(A, b, { ...options, rtol: 1e-14 });
      for (const steps of [0, 2, 5]) {
        const { bound, condition } = gmresBound(A, b, steps, options);
        expect(bound).toBeGreaterThanOrEqual(history[steps]);
        expect(bound).toBeLessThan(5 * condition * history[steps]);
      }
    },
  );

  test("for eigenvalues that fill an interval it is Chebyshev's", () => {
    const values = ones(41).map((_, k) => 2 + Math.cos((Math.PI * k) / 40));
    const { bound, condition } = gmresBound(diagonal(values), ones(41), 4);
    expect(condition).toBeCloseTo(1, 10);
    expect(bound * Math.cosh(4 * Math.acosh(2))).toBeCloseTo(1, 1);
  });

  test("a defective matrix has none, and a large one is refused", () => {
    expect(
      gmresBound(
        [
          [1, 1],
          [0, 1],
        ],
        [1, 1],
        1,
      ),
    ).toEqual({ bound: null, condition: Infinity });
    expect(gmresBound([[2]], [0], 1).bound).toBe(0);
    expectError(() => gmresBound(grid(0, 32), ones(1024), 1), "too-large", /order up to 1000/);
  });
});

describe("toeplitz and signalFilter", () => {
  function entriesOf(column, row, field) {
    const parts = PARTS[field];
    const at = (x, k) => numbersOf(x).subarray(k * parts, (k + 1) * parts);
    const entries = Array.from({ length: column.length * row.length }, (_, k) => {
      const [i, j] = [k % column.length, Math.floor(k / column.length)];
      return [i, j, ...(i >= j ? at(column, i - j) : at(row, j - i))];
    });
    return fromEntries(column.length, row.length, entries, field);
  }

  test("products are those of the entries, in every field and shape", () => {
    const [size, field] = [fc.integer({ min: 1, max: 20 }), fc.constantFrom(...Object.keys(PARTS))];
    const random = generator();
    const property = fc.property(size, size, field, field, (rows, cols, ofMatrix, ofVector) => {
      const [column, row] = [rows, cols].map((n) => randomVector(n, ofMatrix, random));
      numbersOf(row).set(numbersOf(column).subarray(0, PARTS[ofMatrix]));
      const [x, y] = [cols, rows].map((n) => randomVector(n, ofVector, random));
      const [T, M] = [toeplitz(column, row), entriesOf(column, row, ofMatrix)];
      expectClose(T.apply(x), multiply(M, x), 1e-13);
      expectClose(T.applyAdjoint(y), multiply(M, y, true), 1e-13);
    });
    fc.assert(property, { seed: 1 });
  });

  test("a Toeplitz system may be solved in mixed precision", () => {
    const [column, row] = [
      [4, 1, 0.5],
      [4, -1, 2],
    ].map((entries) => vectorOf(entries, "real"));
    const { x } = gmres(toeplitz(column, row), [1, 2, 3], { precision: "mixed" });
    expect(residualOf(entriesOf(column, row, "real"), x, [1, 2, 3])).toBeLessThanOrEqual(1e-8);
  });

  /** Samples of Lorenz's attractor by the classical Runge-Kutta method. */
  function lorenz(count, h) {
    const slope = ([a, b, c]) => [10 * (b - a), a * (28 - c) - b, a * b - (8 * c) / 3];
    const samples = [[1, 1, 1]];
    while (samples.length < count) {
      const y = samples.at(-1);
      const k = [slope(y)];
      for (const share of [0.5, 0.5, 1]) k.push(slope(y.map((part, p) => part + share * h * k.at(-1)[p])));
      samples.push(y.map((part, p) => part + (h * (k[0][p] + 2 * k[1][p] + 2 * k[2][p] + k[3][p])) / 6));
    }
    return samples;
  }

  test("the Lorenz filter takes 118 steps, and its real counterpart over twice as many", () => {
    const [n, random] = [141, generator()];
    const y = lorenz(n, 0.02);
    const noise = [0, 1, 2].map(() => y.map(() => 0.01 * Math.sqrt(12) * (random() - 0.5)));
    const sample = (t) => [0, ...y.at(t - 1).map((part, p) => part + noise[p][t])];
    const target = quaternions(n, (t) => [0, ...y[t]]);
    const { x, iterations } = signalFilter(quaternions(n, sample), target, { rtol: 1e-6 });
    const X = quaternionMatrix(n, (i, j) => sample((i - j + n) % n));
    expect(iterations).toBe(118);
    expect(residualOf(X, x, target)).toBeLessThanOrEqual(1e-6);
    expect(gmres(counterpart(X), target.data, paper).iterations).toBeGreaterThan(300);
  });

  test("the taps of a known filter are found from an input with a past", () => {
    const random = generator();
    const [input, taps] = [17, 9].map((n) => randomVector(n, "quaternion", random));
    const X = quaternionMatrix(9, (i, j) => [...input.data.subarray(4 * (8 + i - j), 4 * (9 + i - j))]);
    expectClose(signalFilter(input, vectorOf(multiply(X, taps), "quaternion")).x, taps);
  });

  test("bad input is refused by name", () => {
    expectError(() => toeplitz([1, 2], [3, 4]), "invalid-argument", /column\[0\] and row\[0\] differ/);
    expectError(() => toeplitz([], []), "invalid-argument", /at least one/);
    expectError(() => toeplitz([1, Number.NaN], [1]), "non-finite", /Entry 1 of column/);
    expectError(() => signalFilter([1, 2, 3, 4], [1, 2]), "dimension-mismatch", /input has 4/);
    expectError(() => signalFilter([1], [1], { tol: 1 }), "unknown-option", /rtol/);
  });
});
