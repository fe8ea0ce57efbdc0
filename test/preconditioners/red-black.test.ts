import { gmres, newtonInverse, redBlack, redBlackGmres, SparseMatrix } from "krylov";
import { convectionDiffusion2d, convectionDiffusion3d, renumberedAtRandom } from "krylov/gallery";
import { expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  generator,
  grid,
  multiply,
  ones,
  randomVector,
  residualOf,
} from "../support/index.ts";
import { expectInverse, randomised, rowsOf, stepsTo, weighted } from "./support.ts";

test.each([
  ["uniform", [229, 96, 31, 100, 45]],
  ["curved", [358, 149, 46, 147, 73]],
])("the steps for the %s flow", (flow, expected) => {
  const { A, b, x } = convectionDiffusion2d(32, { flow });
  const reduced = redBlack(A);
  const [B, c] = [reduced.matrix, reduced.rightHandSide(b)];
  const inverses = [
    "jacobi",
    newtonInverse(B),
    newtonInverse(B, { bandwidth: 2 }),
    newtonInverse(B, { steps: 1 }),
  ];
  const counts = inverses.map((preconditioner) => stepsTo(1e-12, B, c, { preconditioner, restart: 20 }));
  expect([stepsTo(1e-12, A, b, { restart: 20 }), ...counts]).toEqual(expected);
  expectClose(reduced.solution(gmres(B, c, { rtol: 1e-12 }).x, b), x, 1e-10);
});

test("a grid is coloured as a chequerboard", () => {
  const { red, black, matrix, dominance } = redBlack(convectionDiffusion2d(32).A);
  expect([red.length, black.length, matrix.nonzeros]).toEqual([512, 512, 4354]);
  expect(red.every((i) => (i + (i >> 5)) % 2 === 0)).toBe(true);
  expect(matrix.toCsr().values[0]).toBe(3.28125);
  expect(dominance).toBeCloseTo(1, 12);
});

test.each(["real", "complex", "quaternion"])("an exact inner inverse makes it exact: %s", (field) => {
  const A = randomised(grid(0, 5), field, 3);
  const preconditioner = { name: "iluk", level: 25 };
  expectInverse(redBlack(A, { preconditioner }), A);
  expectInverse(redBlack(grid(0, 5), { preconditioner, red: [7, 0, 24] }).refresh(A), A);
  const b = randomVector(25, field, generator());
  expect(residualOf(A, redBlackGmres(A, b).x, b)).toBeLessThan(1e-8);
});

test("two Newton steps are those of the formed matrices", () => {
  const A = randomised(grid(0, 4), "real", 3);
  for (const bandwidth of [undefined, 1]) {
    const B = weighted(A, (i, j) => Number(Math.abs(i - j) <= (bandwidth ?? 16)));
    let N = diagonal(rowsOf(B).map((row, i) => 1 / row[i]));
    for (const _ of [1, 2]) N = N.times(2).minus(N.times(B).times(N));
    expectClose(newtonInverse(A, { bandwidth }).apply(ones(16)), multiply(N, ones(16)));
  }
});

test("the reduced solve meets the whole system's tolerance in about half the steps", () => {
  const { A, b } = convectionDiffusion3d(12);
  const plain = gmres(A, b).iterations;
  for (const options of [
    {},
    { preconditioner: "ilu0" },
    { preconditioner: redBlack(A) },
    { precision: "mixed" },
  ]) {
    const result = redBlackGmres(A, b, options);
    expect(residualOf(A, result.x, b)).toBeLessThan(1e-8);
    expect(result.iterations).toBeLessThan(0.7 * plain);
  }
  expect(gmres(A, b, { preconditioner: "redBlack" }).iterations).toBeLessThan(0.7 * plain);
  const cut = redBlackGmres(A, b, { maxIterations: 5 });
  expect(cut.history[5]).toBeCloseTo(residualOf(A, cut.x, b), 12);
  for (const scale of [1e-200, 1e200]) {
    for (const preconditioner of ["jacobi", "none"])
      expect(redBlackGmres(A.times(scale), b, { preconditioner }).converged).toBe(true);
  }
  const shuffled = renumberedAtRandom(convectionDiffusion3d(12));
  expectClose(redBlackGmres(shuffled.A, shuffled.b).x, shuffled.x, 1e-6);
});

test("all, or none, of the unknowns may be red", () => {
  expectClose(redBlackGmres(diagonal([2, 4]), [2, 8]).x, [1, 2]);
  expectClose(
    redBlackGmres(
      [
        [0, 1],
        [1, 0],
      ],
      [2, 1],
      { preconditioner: "none" },
    ).x,
    [1, 2],
  );
  expect([
    ...redBlack([
      [1e-9, 1],
      [1, 1],
    ]).red,
  ]).toEqual([1]);
});

test("bad input is explained", () => {
  const A = grid(0, 3);
  expectError(() => redBlack(A, { red: [0, 2, 1] }), "invalid-argument", /Unknown 1 cannot be red/);
  expectError(() => redBlack(A, { red: [9] }), "index-out-of-range", /red\[0\] is 9/);
  expectError(
    () => redBlack(A, { preconditioner: SparseMatrix.identity(9) }),
    "dimension-mismatch",
    /4 unknowns/,
  );
  expectError(() => redBlack(A).solution(ones(9), ones(9)), "dimension-mismatch", /y has 9/);
  expectError(() => redBlackGmres((x) => x, [1]), "invalid-argument", /entries/);
});
