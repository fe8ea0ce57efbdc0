import { DenseMatrix, ilu0, jacobi, SparseMatrix } from "krylov";
import { expect, test } from "vitest";
import {
  expectClose,
  expectError,
  generator,
  multiply,
  randomVector,
  T,
  t,
  vectorOf,
} from "../support/index.js";

test.each(["real", "complex", "quaternion"])("ilu0 of a full %s matrix is its inverse", (field) => {
  const random = generator();
  const A = SparseMatrix.from(new DenseMatrix(9, 9, randomVector(81, field, random)));
  const x = randomVector(9, field, random);
  expectClose(ilu0(A).apply(vectorOf(multiply(A, x), field)), x);
  expectClose(ilu0(A).applyAdjoint(vectorOf(multiply(A, x, true), field)), x);
});

test("jacobi divides by the diagonal", () => {
  expect([...jacobi(T).apply(t)]).toEqual([1.5, 3, 4]);
});

test("a missing diagonal or zero pivot is named, with what to use instead", () => {
  for (const build of [ilu0, jacobi]) {
    expectError(
      () =>
        build([
          [0, 1, 1],
          [1, 2, 0],
          [1, 0, 3],
        ]),
      "zero-pivot",
      /row 0 .* solve\(/,
    );
  }
  expectError(
    () =>
      ilu0([
        [1, 1],
        [1, 1],
      ]),
    "zero-pivot",
    /row 1/,
  );
  expectError(() => ilu0([[1, 1]]), "dimension-mismatch", /square/);
});
