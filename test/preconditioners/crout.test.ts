import { ComplexArray, crout, gmres, operatorProduct, operatorSum, SparseMatrix, sor, ssor } from "krylov";
import { discScattering } from "krylov/gallery";
import { describe, expect, test } from "vitest";
import { expectError, grid, ones, residualOf } from "../support/index.ts";
import { expectInverse, randomised, stepsTo } from "./support.ts";

const steps = ({ A, b }, preconditioner) => stepsTo(1e-6, A, b, { preconditioner, restart: 50 });

/** The last entry of M⁻¹ is the inverse of the last pivot. */
const lastPivot = (M) => 1 / M.apply(new Float64Array(M.rows).fill(1, -1)).at(-1);

describe("scattering from a disc", () => {
  test.each([
    [10, 817, 4.851, 54, 18],
    [20, 3141, 1.272, 122, 16],
    [40, 12316, 0.319, 214, 14],
  ])("%i points to a wavelength", (points, nodes, percent, incomplete, complete) => {
    const problem = discScattering(points);
    const { A, b, B, modes, impedance } = problem;
    const exact = crout(B, { complete: true });
    expect([problem.mesh.x.length, steps(problem, crout(B)), steps(problem, exact)]).toEqual([
      nodes,
      incomplete,
      complete,
    ]);
    const unassembled = operatorSum(B, operatorProduct(modes, impedance, modes.transpose()));
    const { x } = gmres(unassembled, b, { preconditioner: exact });
    expect(residualOf(A, x, b)).toBeLessThan(1e-8);
    expect(100 * problem.error(x)).toBeCloseTo(percent, 3);
  });

  test("the pivots, the defect and the rivals on the coarsest mesh", () => {
    const problem = discScattering(10);
    const { A, B } = problem;
    const M = crout(B);
    expect(lastPivot(M)).toBeCloseTo(0.841929, 6);
    expect(M).toMatchObject({
      field: "real",
      defect: expect.closeTo(0.086482, 6),
      nonzeros: (B.nonzeros + B.rows) / 2,
    });
    const rivals = ["none", "jacobi", sor(A, { omega: 0.6 }), ssor(A, { omega: 1.2 }), crout(A)];
    expect(rivals.map((rival) => steps(problem, rival))).toEqual([206, 199, 171, 49, 45]);
  });
});

test("a real factor preconditions an absorbing grid in 31 steps", () => {
  const B = grid(0, 16, -0.4);
  const zeros = new Float64Array(256);
  const problem = {
    A: B.plus(SparseMatrix.diagonal(ComplexArray.from(zeros, zeros.slice().fill(-0.6, 240)))),
    b: ones(256),
  };
  const [M, exact] = [crout(B), crout(B, { complete: true })];
  expect([steps(problem, M), steps(problem, exact)]).toEqual([31, 5]);
  expect(lastPivot(M)).toBeCloseTo(2.913553, 6);
  // By Sylvester's law of inertia there is a negative pivot for each negative eigenvalue.
  const line = Array.from({ length: 16 }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 17));
  expect(exact.negativePivots).toBe(line.flatMap((a) => line.filter((b) => a + b < 0.4)).length);
  for (const preconditioner of [M, exact])
    expect(gmres(problem.A, problem.b, { preconditioner, side: "split" }).converged).toBe(true);
});

test.each(["real", "complex"])("the complete factors of a %s matrix multiply to it", (field) => {
  const half = randomised(grid(0, 7), field, 0.8);
  const A = half.plus(half.transpose());
  const M = crout(A, { complete: true });
  expectInverse(M, A, "complex", 1e-9);
  expect(M.defect).toBe(0);
  expectInverse(M.refresh(A.times(3)), A.times(3), field, 1e-9);
});

test("a bad pivot is named, and a shift mends it", () => {
  const A = [
    [1, 2, 0],
    [2, 4, 1],
    [0, 1, 1],
  ];
  expectError(() => crout(A), "zero-pivot", /row 1\. Give a shift/);
  const M = crout(A, { shift: 1 });
  expectInverse(M, SparseMatrix.from(A).plus(SparseMatrix.identity(3)));
  expect(M.leastPivot).toBeCloseTo(5 / 3, 12);
  expectError(
    () =>
      crout(
        [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 0],
        ],
        { complete: true },
      ),
    "zero-pivot",
    /row 2/,
  );
  expectError(() => crout(grid()), "invalid-argument", /entry \(0, 1\) differs/);
  expectError(() => crout(randomised(SparseMatrix.identity(2), "quaternion", 2)), "unsupported", /crout/);
});
