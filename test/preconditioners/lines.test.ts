import {
  beamWarming,
  ComplexArray,
  gmres,
  ilu0,
  iluk,
  jacobi,
  lineSor,
  SparseMatrix,
  sor,
  tridiagonal,
} from "krylov";
import { omegaEquation, stokes2d } from "krylov/gallery";
import { expect, test } from "vitest";
import { diagonal, expectClose, expectError, grid, norm, ones } from "../support/index.ts";
import { expectInverse, randomised, stepsTo, weighted } from "./support.ts";

test("the unit case", () => {
  const A = [
    [4, -1, -2, 0],
    [-2, 4, 0, -2],
    [-1, 0, 4, -1],
    [0, -1, -2, 4],
  ];
  const v = [1, 2, 3, 4];
  expectClose(tridiagonal(A).apply(v), [3 / 7, 5 / 7, 8 / 7, 11 / 7]);
  for (const lines of [
    undefined,
    [2, 2],
    [
      [0, 1],
      [2, 3],
    ],
  ])
    expectClose(
      lineSor(A, { lines, omega: 1.5 }).apply(v),
      [0.642857143, 1.071428571, 2.104591837, 2.954081633],
    );
  expectError(() => lineSor(A, { lines: [2, 1] }), "dimension-mismatch", /lines hold 3/);
  expectError(
    () =>
      tridiagonal([
        [1, 1],
        [1, 1],
      ]),
    "zero-pivot",
    /tridiagonal .* row 1/,
  );
});

test.each(["real", "complex", "quaternion"])("lines across the numbering: %s", (field) => {
  const A = randomised(grid(0, 5), field, 3);
  const lines = [0, 1, 2, 3, 4].map((i) => [0, 1, 2, 3, 4].map((j) => i + 5 * j));
  const splitting = weighted(A, (i, j) => (i % 5 === j % 5 ? 1 / 1.3 : Number(j % 5 < i % 5)));
  expectInverse(lineSor(A, { lines, omega: 1.3 }), splitting);
  expectInverse(lineSor(A, { lines, sweeps: 40 }), A);
  expectInverse(
    tridiagonal(A),
    weighted(A, (i, j) => Number(Math.abs(i - j) <= 1)),
  );
});

test.each([
  [
    [24, 27, 9],
    [161, 138, 100, 98, 93, 37],
  ],
  [
    [24, 27, 9, { bottom: 0.053, top: 2.418 }],
    [369, 251, 155, 186, 167, 55],
  ],
  [
    [1, 27, 9],
    [144, 103, 67, 76, 70, 23],
  ],
])("the omega equation on %j", (shape, expected) => {
  const { A, b } = omegaEquation(...shape);
  const all = ["none", "jacobi", "tridiagonal", "gaussSeidel", sor(A, { omega: 1.7 }), "ilu0"];
  expect(all.map((preconditioner) => stepsTo(1e-10, A, b, { preconditioner, restart: 15 }))).toEqual(
    expected,
  );
});

test("the omega equation's solution", () => {
  const { A, b } = omegaEquation(24, 27, 9);
  const { x } = gmres(A, b, { preconditioner: "lineSor", rtol: 1e-10 });
  expectClose([x[0]], [9.029081e-5], 1e-6);
  expectClose([norm(x)], [1.0087078e-2], 1e-7);
});

test("compressibility stands for the zeros of the diagonal", () => {
  const { A, fields } = stokes2d(3);
  const near = A.plus(diagonal(ones(A.rows).fill(4).fill(0, 0, fields[0])));
  expectError(() => ilu0(A), "zero-pivot", /row 12/);
  expectInverse(iluk(A, { compressibility: 4, level: 30 }), near);
  expectInverse(ilu0(A, { compressibility: 4, blockSize: A.rows }), near);
});

test("beamWarming inverts the product of its factors", () => {
  const A = randomised(grid(0, 5), "complex", 1);
  const [Lx, Ly] = [1, 5].map((stride) =>
    weighted(A, (i, j) => Number(i === j || Math.abs(i - j) === stride)),
  );
  const w = ones(25).map((_, i) => 2 + (i % 3));
  const [mass, inverse, I] = [diagonal(w), diagonal(w.map((value) => 1 / value)), SparseMatrix.identity(25)];
  const M = beamWarming([Lx, Ly], { mass });
  expectInverse(M, mass.plus(Lx).times(inverse).times(mass.plus(Ly)));
  expectInverse(M.refresh([Ly]), mass.plus(Ly));
  expectInverse(beamWarming([Lx, Ly, Lx]), I.plus(Lx).times(I.plus(Ly)).times(I.plus(Lx)));
  expectError(() => beamWarming([]), "invalid-argument", /one for each direction/);
  expectError(() => beamWarming([Lx, [[1]]]), "dimension-mismatch", /terms\[1\] is 1 × 1/);
  expectError(() => beamWarming([Lx, I.times(-1)]), "singular", /terms\[1\]/);
});

test("growth exposes an unstable factorisation", () => {
  expect(jacobi(diagonal([4, -0.5])).growth()).toBe(2);
  expect(jacobi(SparseMatrix.diagonal(ComplexArray.from([0.3], [0.4]))).growth()).toBeCloseTo(2, 14);
  const bidiagonal = (n) =>
    SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets: [-1, 0], diagonals: [-2, 1] });
  expect([30, 2000].map((n) => ilu0(bidiagonal(n)).growth())).toEqual([2 ** 30 - 1, Infinity]);
});
