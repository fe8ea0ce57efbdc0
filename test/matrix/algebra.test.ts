import { ComplexArray, DenseMatrix, gmres, lsqr, operatorProduct, operatorSum, SparseMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import { rowsOf } from "../preconditioners/support.ts";
import {
  expectClose,
  expectError,
  fromEntries,
  generator,
  grid,
  multiply,
  numbersOf,
  ones,
  randomVector,
  residualOf,
  T,
  vectorOf,
} from "../support/index.ts";

const random = generator(11);
function randomMatrix(rows, cols, field) {
  const entries = Array.from({ length: 2 * rows }, () => [
    Math.floor(rows * random()),
    Math.floor(cols * random()),
    ...numbersOf(randomVector(1, field, random)),
  ]);
  return fromEntries(rows, cols, entries, field);
}

describe.each([
  ["real", "real"],
  ["real", "complex"],
  ["quaternion", "complex"],
  ["complex", "quaternion"],
])("%s with %s", (first, second) => {
  const [A, B, C] = [randomMatrix(7, 5, first), randomMatrix(7, 5, second), randomMatrix(5, 6, second)];
  const field = A.plus(B).field;
  const [x, y, z] = [5, 6, 7].map((n) => randomVector(n, field, random));
  const times = (M, v, adjoint = false) => vectorOf(multiply(M, v, adjoint), field);
  const combined = (sign, v, adjoint) =>
    multiply(A, v, adjoint).map((value, k) => value + sign * multiply(B, v, adjoint)[k]);

  test("matrices add and multiply", () => {
    expectClose(multiply(A.plus(B), x), combined(1, x));
    expectClose(multiply(A.minus(B), x), combined(-1, x));
    expectClose(multiply(A.times(C), y), times(A, times(C, y)));
    expectClose(multiply(A.adjoint(), z), times(A, z, true));
  });

  test("so do operators", () => {
    const [sum, product] = [operatorSum(A, DenseMatrix.from(B)), operatorProduct(A, C)];
    expect([sum.field, product.field, product.rows, product.cols]).toEqual([field, field, 7, 6]);
    expectClose(sum.apply(x), combined(1, x));
    expectClose(sum.applyAdjoint(z), combined(1, z, true));
    expectClose(product.apply(y), times(A, times(C, y)));
    expectClose(product.applyAdjoint(z), times(C, times(A, z, true), true));
  });
});

test("blocks, Kronecker products and parts", () => {
  const A = SparseMatrix.from([
    [1, 2],
    [0, 3],
  ]);
  expect(rowsOf(A.kron([[1, -1]]))).toEqual([
    [1, -1, 2, -2],
    [0, 0, 3, -3],
  ]);
  expect(
    rowsOf(
      SparseMatrix.fromBlocks([
        [A.transpose(), null],
        [[[4, 5]], SparseMatrix.diagonal([6])],
      ]),
    ),
  ).toEqual([
    [1, 0, 0],
    [2, 3, 0],
    [4, 5, 6],
  ]);
  expect(rowsOf(SparseMatrix.from(T).submatrix([2, 0, 2], [1, 0]))).toEqual([
    [3, 0],
    [1, 4],
    [3, 0],
  ]);
  expect(rowsOf(A.times({ re: 0, im: 2 }).transpose())[1][0]).toEqual({ re: 0, im: 4 });
  expect(A.minus(A).nonzeros).toBe(3);
  expect(rowsOf(A.times(2).withValues([7, 8, 9]))).toEqual([
    [7, 8],
    [0, 9],
  ]);
});

test("sparse plus low rank is solved without assembly, even after its parts are disposed of", () => {
  const [B, u, b] = [grid(), SparseMatrix.from([ones(256)]), ones(256)];
  const assembled = B.plus(u.transpose().times(u).times(0.01)).plus(
    SparseMatrix.identity(256).times({ re: 0, im: 1 }),
  );
  const A = operatorSum(B, operatorProduct(u.transpose(), 0.01, u), { re: 0, im: 1 });
  for (const part of [B, u]) part.dispose();
  for (const method of [gmres, lsqr]) expect(residualOf(assembled, method(A, b).x, b)).toBeLessThan(1e-6);
  A.dispose();
  expectError(() => A.apply(b), "disposed", /./);
  const reversed = operatorProduct(
    (x) => x.toReversed(),
    [
      [1, 0, 0],
      [0, 0, 2],
    ],
  );
  expectClose(reversed.apply([1, 2, 3]), [6, 1]);
});

test("bad input is explained", () => {
  const A = SparseMatrix.from(T);
  expectError(() => A.plus([[1]]), "dimension-mismatch", /1 × 1 matrix cannot be added to a 3 × 3/);
  expectError(() => A.times([[1]]), "dimension-mismatch", /multiplied/);
  expectError(() => A.times(1e308), "non-finite", /too large/);
  expectError(() => A.times(Number.NaN), "non-finite", /factor/);
  expectError(() => A.submatrix([3]), "index-out-of-range", /rows\[0\] is 3/);
  expectError(() => SparseMatrix.fromBlocks([[A, null]]), "invalid-argument", /Column 1/);
  expectError(() => SparseMatrix.fromBlocks([[A, [[1]]]]), "dimension-mismatch", /blocks\[0\]\[1\]/);
  const tall = fromEntries(100_000, 1, []);
  expectError(() => tall.kron(tall), "too-large", /rows/);
  expectError(() => operatorSum(A, [[1]]), "dimension-mismatch", /terms\[1\] is 1 × 1/);
  expectError(() => operatorProduct(A, [[1]]), "dimension-mismatch", /factors\[1\] .* 3 rows/);
  expectError(() => operatorSum(2, (x) => x), "invalid-argument", /size/);
  expectError(() => operatorSum(A, new ComplexArray(3)), "invalid-argument", /terms\[1\]/);
});
