import {
  blockDiagonal,
  blockTriangular,
  ComplexArray,
  cg,
  cholesky,
  energyGmres,
  gmres,
  ic0,
  lu,
  minres,
  operatorProduct,
  SparseMatrix,
  solve,
  solver,
} from "krylov";
import { magnetohydrodynamics2d, poisson2d, stokes2d } from "krylov/gallery";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, grid, norm, ones, residualOf } from "../support/index.ts";
import { expectInverse, randomised, stepsTo, weighted } from "./support.ts";

const SIZES = [8, 16, 32, 64];
const steps = ({ A, b }, preconditioner, method = energyGmres) =>
  stepsTo(1e-8, A, b, { preconditioner, restart: Infinity }, method);
const suited = ({ A, fields, blocks }, more = {}, build = blockTriangular) =>
  build(A, { fields, blocks, ...more });
const range = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);

/** The Stokes system with its constraints negated, which makes it symmetric. */
function symmetricStokes(n) {
  const problem = stokes2d(n);
  return { ...problem, A: weighted(problem.A, (i) => (i < problem.fields[0] ? 1 : -1)) };
}

describe("the figures of the model problems", () => {
  const problems = SIZES.map(stokes2d);

  test("Stokes takes 12, 13, 15 and 15 steps", () => {
    expect(problems.map((problem) => steps(problem, suited(problem)))).toEqual([12, 13, 15, 15]);
    expect(problems.map((problem) => steps(problem, suited(problem), gmres))).toEqual([11, 13, 14, 15]);
    expect(problems.map((problem) => steps(problem, suited(problem, {}, blockDiagonal)))).toEqual([
      23, 25, 29, 29,
    ]);
  });

  test("an inexact first block costs a fixed number more", () => {
    const inexact = (problem) =>
      suited(problem, { preconditioners: [operatorProduct(1.5, cholesky(problem.blocks[0]))] });
    expect(problems.map((problem) => steps(problem, inexact(problem)))).toEqual([19, 21, 22, 23]);
  });

  test("the field of values is estimated from inside", () => {
    const [{ A, b }] = problems;
    const { fieldOfValues, history, x } = energyGmres(A, b, { preconditioner: suited(problems[0]) });
    expect(residualOf(A, x, b)).toBeLessThan(1e-8);
    expect(history[5]).toBeCloseTo(1.85905e-3, 8);
    expect(fieldOfValues).toEqual({
      leastRealPart: { value: expect.closeTo(0.3001, 4), kind: "estimate" },
      norm: { value: expect.closeTo(1.3902, 3), kind: "estimate" },
    });
    expect(energyGmres(A, new Float64Array(A.rows)).fieldOfValues).toBeNull();
  });

  test.each([3, 4])("magnetohydrodynamics with %i fields takes 6 steps", (count) => {
    const systems = SIZES.slice(0, 3).map((n) => magnetohydrodynamics2d(n, count));
    expect(systems.map((problem) => steps(problem, suited(problem)))).toEqual([6, 6, 6]);
    // The third field has no divergence.
    const { A, b, fields } = systems[1];
    const [start, end] = [fields[0] + fields[1], 2 * fields[0] + fields[1]];
    const magnetic = gmres(A, b, { preconditioner: suited(systems[1]) }).x.subarray(start, end);
    const divergence = A.submatrix(range(fields[0], start), range(0, fields[0]));
    expect(norm(divergence.multiply(magnetic)) / norm(magnetic)).toBeLessThan(1e-10);
  });
});

describe("the matrix that is inverted", () => {
  const lists = [0, 1, 2].map((k) => range(0, 12).map((i) => 33 - 3 * i + k));
  test.each([
    ["real", [10, 20, 6], (i) => Number(i >= 10) + Number(i >= 30)],
    ["real", lists, (i) => i % 3],
    ["complex", lists, (i) => i % 3],
  ])("%s, fields %j", (field, fields, of) => {
    const A = randomised(grid(0, 6), field, 3);
    const lower = weighted(A, (i, j) => Number(of(j) <= of(i)));
    expectInverse(blockTriangular(A, { fields, schur: "none" }), lower, "complex");
    expectInverse(
      blockDiagonal(A, { fields, schur: "none" }),
      weighted(A, (i, j) => Number(of(j) === of(i))),
    );
    expectInverse(blockTriangular(grid(0, 6), { fields, schur: "none" }).refresh(A), lower);
  });

  test("the Schur complement comes from the diagonal", () => {
    const A = [
      [2, 1, 1, 2],
      [1, 4, 0, 4],
      [1, 0, 0, 0],
      [2, 4, 0, 0],
    ];
    const withComplement = (rows) => [
      [2, 1, 0, 0],
      [1, 4, 0, 0],
      [1, 0, ...rows[0]],
      [2, 4, ...rows[1]],
    ];
    expectInverse(
      blockTriangular(A, { schur: "full" }),
      withComplement([
        [-0.5, -1],
        [-1, -6],
      ]),
    );
    expectInverse(
      blockTriangular(A, { schur: "diagonal" }),
      withComplement([
        [-0.5, 0],
        [0, -6],
      ]),
    );
  });
});

describe("without tuning", () => {
  test("steps stay level for viscous flow and for short time steps, whose complement is singular", () => {
    for (const n of [16, 48]) {
      const { A, b, fields } = stokes2d(n);
      const inertia = SparseMatrix.diagonal(
        ones(A.rows)
          .fill(10 * n * n)
          .fill(0, fields[0]),
      );
      for (const matrix of [A, A.plus(inertia)]) {
        const { x, iterations } = gmres(matrix, b, { preconditioner: "blockTriangular" });
        expect(residualOf(matrix, x, b)).toBeLessThan(1e-8);
        expect(iterations).toBeLessThan(22);
      }
    }
  });

  test("the symmetric form needs no signs from the caller", () => {
    const [problem, plain] = [symmetricStokes(16), stokes2d(16)];
    expect(steps(problem, "blockTriangular")).toBe(steps(plain, "blockTriangular"));
    const { x, iterations } = minres(problem.A, problem.b, { preconditioner: "blockDiagonal" });
    expect(residualOf(problem.A, x, problem.b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThan(40);
  });

  test("a full column does not fill the complement", () => {
    const n = 40_000;
    const B = SparseMatrix.fromBlocks([[SparseMatrix.identity(n), SparseMatrix.from([ones(n)]).transpose()]]);
    const A = SparseMatrix.fromBlocks([
      [SparseMatrix.identity(n + 1), B.transpose()],
      [B, null],
    ]);
    const { x } = gmres(A, ones(A.rows), { preconditioner: "blockTriangular" });
    expect(residualOf(A, x, ones(A.rows))).toBeLessThan(1e-8);
  });
});

describe("each field's solver", () => {
  const problem = stokes2d(16);
  const { A, b, blocks } = problem;

  test.each([
    ["a name", "amg", "gmres"],
    ["a name with options", { name: "iluk", level: 3 }, "gmres"],
    ["a factor", lu(blocks[0]), "gmres"],
    ["a function", (r) => cg(blocks[0], r, { rtol: 0.01 }).x, "fgmres"],
    ["a solver", solver(blocks[0], { method: "cg", rtol: 0.01 }), "fgmres"],
  ])("may be %s", (_, first, method) => {
    const result = solve(A, b, { preconditioner: suited(problem, { preconditioners: [first, "none"] }) });
    expect(result).toMatchObject({ method, preconditioner: "blockTriangular" });
    expect(residualOf(A, result.x, b)).toBeLessThan(1e-8);
    expect(result.iterations).toBeLessThan(50);
  });

  test("works in single precision, on complex vectors and at any scale", () => {
    const preconditioner = suited(problem, { preconditioners: ["amg"] });
    const mixed = gmres(A, b, { preconditioner, precision: "mixed" });
    expect([mixed.converged, mixed.singlePrecisionIterations > 0]).toEqual([true, true]);
    const wave = ComplexArray.from(
      b,
      b.map((value, i) => (i % 2) * value),
    );
    expect(residualOf(A, energyGmres(A, wave, { preconditioner }).x, wave)).toBeLessThan(1e-8);
    const usual = energyGmres(A, b, { preconditioner: "blockTriangular" });
    for (const scale of [2 ** -500, 2 ** 500]) {
      const result = energyGmres(A.times(scale), b, { preconditioner: "blockTriangular" });
      expectClose(
        result.x.map((value) => value * scale),
        usual.x,
        1e-6,
      );
      expect(result.fieldOfValues.norm.value).toBeCloseTo(usual.fieldOfValues.norm.value, 6);
    }
  });

  test("energyGmres takes any definite preconditioner, and reports another", () => {
    const [C, c] = [grid(0.3), ones(256)];
    const result = solve(C, c, { method: "energyGmres", preconditioner: ic0(grid(0)), restart: 7 });
    expect(residualOf(C, result.x, c)).toBeLessThan(1e-8);
    expect(energyGmres(C, c).iterations).toBe(gmres(C, c).iterations);
    const [plus, minus] = [C, C.times(-1)].map((A) => energyGmres(A, c, { preconditioner: "jacobi" }));
    expect(minus.history).toEqual(plus.history);
    const signs = SparseMatrix.diagonal(c.map((_, i) => (i % 3 ? 1 : -1)));
    expect(energyGmres(C, c, { preconditioner: signs })).toMatchObject({
      status: "breakdown",
      message: expect.stringMatching(/defines no norm/),
    });
  });
});

test("bad input is explained", () => {
  const { A } = poisson2d(2);
  const refuses = (options, code, message) => expectError(() => blockTriangular(A, options), code, message);
  refuses({}, "invalid-argument", /Pass fields/);
  refuses({ fields: [2, 3] }, "dimension-mismatch", /5 unknowns, but A has 4/);
  refuses(
    {
      fields: [
        [0, 1],
        [1, 2],
      ],
    },
    "invalid-argument",
    /Unknown 1 .* twice/,
  );
  refuses(
    {
      fields: [
        [0, 1],
        [2, 4],
      ],
    },
    "index-out-of-range",
    /fields\[1\]\[1\] is 4/,
  );
  refuses({ fields: [4, []] }, "invalid-argument", /empty/);
  refuses({ fields: [2, 2], blocks: [null, [[1]]] }, "dimension-mismatch", /blocks\[1\] is 1 × 1/);
  refuses({ fields: [2, 2], preconditioners: [null, null, "lu"] }, "dimension-mismatch", /2 fields/);
  refuses({ fields: [2, 2], preconditioners: ["ilu"] }, "invalid-argument", /Did you mean "ilu/);
  refuses(
    { fields: [2, 2], preconditioners: [null, lu(A)] },
    "dimension-mismatch",
    /preconditioners\[1\] is 4 × 4/,
  );
  refuses(
    {
      fields: [2, 2],
      blocks: [
        null,
        [
          [0, 1],
          [1, 0],
        ],
      ],
      preconditioners: [null, "jacobi"],
    },
    "zero-pivot",
    /In field 1: .*row 0/,
  );
  const given = lu(A.submatrix([0, 1]));
  const M = blockTriangular(A, { fields: [2, 2], preconditioners: [given] });
  M.dispose();
  expectError(() => M.apply(ones(4)), "disposed", /./);
  expectClose(given.solve([3, 3]), [1, 1]);
});
