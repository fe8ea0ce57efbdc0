// The step counts come from an independent prototype of the methods in double precision.
import * as krylov from "krylov";
import {
  blockJacobi,
  cg,
  gaussSeidel,
  gmres,
  ic0,
  ilu0,
  iluk,
  ilut,
  jacobi,
  lu,
  readMatrix,
  SparseMatrix,
  sor,
  ssor,
  stationary,
} from "krylov";
import { describe, expect, test } from "vitest";
import { scattered, times } from "../direct/support.js";
import {
  dataTest,
  expectClose,
  expectError,
  fromEntries,
  generator,
  grid,
  matrixPath,
  numbersOf,
  ones,
  randomVector,
  residualOf,
  T,
  t,
  vectorOf,
} from "../support/index.js";

const CLASSICAL = [
  jacobi,
  gaussSeidel,
  (A) => sor(A, { omega: 1.2 }),
  ssor,
  (A) => ssor(A, { omega: 1.2 }),
  ilu0,
];

/** The steps until the method's own residual is 1e-6: left and right for each, then split ILU(0). */
function stepCounts(A, b, restart) {
  const steps = (preconditioner, side) =>
    gmres(A, b, { preconditioner, side, restart, rtol: 1e-8 }).history.findIndex(
      (residual) => residual <= 1e-6,
    );
  return [
    ...CLASSICAL.flatMap((build) => ["left", "right"].map((side) => steps(build(A), side))),
    steps("ilu0", "split"),
  ];
}

test("step counts on the grid", () => {
  expect(stepCounts(grid(), ones(256), Infinity)).toEqual([37, 37, 15, 16, 12, 13, 12, 12, 8, 9, 10, 10, 10]);
});

dataTest("step counts on orsirr_1, within 2 %", () => {
  const A = readMatrix(matrixPath("orsirr_1"));
  const b = A.multiply(ones(A.cols));
  const counts = stepCounts(A, b, 30);
  for (const [k, count] of [280, 274, 147, 148, 161, 165, 114, 116, 99, 104, 41, 44, 44].entries()) {
    expect(Math.abs(counts[k] - count), `${counts}`).toBeLessThanOrEqual(0.02 * count);
  }
  const left = gmres(A, b, { preconditioner: "ilu0", side: "left", maxIterations: 41 });
  expect([left.history[41], left.relativeResidual].map((value) => value.toPrecision(2))).toEqual([
    "9.9e-7",
    "0.0000071",
  ]);
});

test("a worked example", () => {
  const A = [
    [4, -1, -2, 0],
    [-2, 4, 0, -2],
    [-1, 0, 4, -1],
    [0, -1, -2, 4],
  ];
  const v = [1, 2, 3, 4];
  const band = A.map((row, i) => row.map((_, j) => Number(Math.abs(i - j) <= 1)));
  expectClose(ilu0(A).apply(v), [1.55, 2.028571429, 1.585714286, 2.3]);
  expectClose(ilu0(A, { pattern: band }).apply(v), [3 / 7, 5 / 7, 8 / 7, 11 / 7]);
  expectClose(blockJacobi(A, { blockSize: 2 }).apply(v), [3 / 7, 5 / 7, 8 / 7, 11 / 7]);
  expectClose(sor(A, { omega: 1.5 }).apply(v), [0.375, 1.03125, 1.265625, 2.8359375]);
  expectClose(sor(A, { omega: 1.5, sweeps: 2 }).apply(v), [1.5234375, 3.50390625, 2.126953125, 2.991210938]);
});

describe.each(["real", "complex", "quaternion"])("%s", (field) => {
  const random = generator(3);
  const A = scattered(40, 40, field, random, { diagonal: 5 });
  const H = scattered(40, 40, field, random, { diagonal: 5, hermitian: true });
  const x = randomVector(40, field, random);

  test.each([
    ["iluk", { level: 40 }],
    ["ilu0", { blockSize: 40 }],
    ["ilut", { dropTolerance: 0, fill: Infinity }],
    ["ilut", { dropTolerance: 0, fill: Infinity, ordering: "rcm" }],
    ["blockJacobi", { blockSize: 40 }],
    ["blockJacobi", { blockSize: [7, 30, 3], sweeps: 60 }],
    ["jacobi", { sweeps: 80, omega: 0.9 }],
    ["gaussSeidel", { sweeps: 40 }],
    ["ssor", { sweeps: 40, omega: 1.2 }],
  ])("%s with %o is the inverse, also when refreshed", (name, options) => {
    const M = krylov[name](A, options);
    expectClose(M.apply(times(A, x)), x);
    expectClose(M.applyAdjoint(times(A, x, true)), x);
    const csr = A.toCsr();
    const negated = SparseMatrix.fromCsr({
      ...csr,
      values: vectorOf(
        numbersOf(csr.values).map((value) => -3 * value),
        field,
      ),
    });
    for (const B of [negated, H]) expectClose(M.refresh(B).apply(times(B, x)), x);
  });

  test.each([{ pivoting: true, ordering: "none" }, {}])(
    "ilut gets round a zero diagonal with %o",
    (options) => {
      const Z = scattered(40, 40, field, generator(5));
      const M = ilut(Z, { dropTolerance: 0, fill: Infinity, ...options });
      expectClose(M.apply(times(Z, x)), x, 1e-7);
      expectClose(M.applyAdjoint(times(Z, x, true)), x, 1e-7);
      expect(gmres(Z, times(Z, x), { preconditioner: M, side: "split" }).iterations).toBe(1);
    },
  );

  test("ic0 is ilu0 for a definite matrix", () => {
    expectClose(ic0(H).apply(x), ilu0(H).apply(x), 1e-13);
  });
});

test("more fill takes fewer steps", () => {
  const A = grid(0.2, 30);
  const steps = (preconditioner) => gmres(A, ones(900), { preconditioner }).iterations;
  const levels = [0, 1, 2, 4].map((level) => steps(iluk(A, { level })));
  const tolerances = [1e-1, 1e-2, 1e-4].map((dropTolerance) => steps(ilut(A, { dropTolerance })));
  expect(levels[0]).toBe(steps("ilu0"));
  for (const counts of [levels, tolerances])
    expect(counts).toEqual([...new Set(counts)].sort((a, b) => b - a));
});

test("a shift is added to the diagonal, stored or not", () => {
  expectClose(ilu0(T, { shift: 1 }).apply([7, 17, 27]), [1, 2, 3]);
  expectClose(
    ilu0(
      [
        [2, 1],
        [1, 0],
      ],
      { shift: [0, 3] },
    ).apply([4, 7]),
    [1, 2],
  );
  expectError(() => ilu0(T, { shift: [1, 2] }), "dimension-mismatch", /shift has 2/);
});

test("ilu0 of an arrow is the same with its dense row searched", () => {
  const spokes = Array.from({ length: 99 }, (_, k) => [
    [0, k + 1, 1],
    [k + 1, 0, 2],
    [k + 1, k + 1, 3],
  ]).flat();
  const unit = ones(100).fill(0, 0, 99);
  expect(ilu0(fromEntries(100, 100, [[0, 0, 4], ...spokes])).apply(unit)[99]).toBeCloseTo(
    1 / (3 - 2 / 4),
    14,
  );
});

test("ic0 gets past Kershaw's matrix, unless told the shift", () => {
  const K = [
    [3, -2, 0, 2],
    [-2, 3, -2, 0],
    [0, -2, 3, -2],
    [2, 0, -2, 3],
  ];
  expectError(() => ic0(K, { shift: 0 }), "not-positive-definite", /row 3/);
  expect(residualOf(K, cg(K, ones(4), { preconditioner: "ic0" }).x, ones(4))).toBeLessThan(1e-8);
  expectError(() => ic0(T), "invalid-argument", /symmetric/);
});

test("the stationary iterations converge at Young's rates", () => {
  const [A, b, mu] = [grid(0), ones(256), Math.cos(Math.PI / 17)];
  const rate = (preconditioner) => {
    const { history, x } = stationary(A, b, { preconditioner });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    return history.at(-1) / history.at(-2);
  };
  expect(rate("jacobi")).toBeCloseTo(mu, 5);
  expect(rate("gaussSeidel")).toBeCloseTo(mu ** 2, 5);
  expect(rate(sor(A, { omega: 1.5 }))).toBeCloseTo(((1.5 * mu + Math.sqrt(2.25 * mu * mu - 2)) / 2) ** 2, 5);
  const huge = T.map((row) => row.map((value) => 1e200 * value));
  expect(stationary(huge, t, { preconditioner: "ssor" }).iterations).toBe(
    stationary(T, t, { preconditioner: "ssor" }).iterations,
  );
  expect(stationary(T, t)).toMatchObject({ converged: false, x: new Float64Array(3) });
});

test("every preconditioner goes by its name", () => {
  for (const name of [
    "jacobi",
    "blockJacobi",
    "gaussSeidel",
    "sor",
    "ssor",
    "ilu0",
    "iluk",
    "ilut",
    "ic0",
    "amg",
    "lu",
    "cholesky",
    "ldl",
  ]) {
    expect(gmres(grid(0), ones(256), { preconditioner: name })).toMatchObject({
      converged: true,
      preconditioner: name,
    });
    expect(krylov[name]([]).apply([])).toHaveLength(0);
  }
});

test("bad options and singular blocks are named", () => {
  expectError(() => sor(T, { omega: 2 }), "invalid-argument", /^omega/);
  expectError(() => ilut(T, { dropTol: 1 }), "unknown-option", /dropTolerance/);
  expectError(() => ilu0(T, { pattern: [[1]] }), "dimension-mismatch", /pattern is 1 × 1/);
  expectError(() => blockJacobi(T, { blockSize: [1, 1] }), "invalid-argument", /sum of blockSize/);
  expectError(
    () =>
      blockJacobi(
        [
          [1, 1],
          [1, 0],
        ],
        { blockSize: 1 },
      ),
    "zero-pivot",
    /row 1/,
  );
  expectError(() => lu({ rows: 1, cols: 1, apply() {} }), "invalid-argument", /needs the entries/);
});
