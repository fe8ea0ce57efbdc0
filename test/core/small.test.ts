import { describe, expect, test } from "vitest";
import * as lapack from "../../dist/core/small/decompositions.js";
import { SmallMatrix } from "../../dist/core/small/matrix.js";
import {
  expectClose,
  expectError,
  generator,
  multiply,
  numbersOf,
  randomVector,
  vectorOf,
} from "../support/index.js";

const expectSame = (A, B) => expectClose(A.in("complex").data, B.in("complex").data, 1e-12);
const expectOrthonormal = (Q) => expectSame(Q.adjointTimes(Q), SmallMatrix.identity(Q.cols));

describe.each(["real", "complex"])("%s small matrices", (field) => {
  const random = generator();
  const matrix = (rows, cols) =>
    new SmallMatrix(rows, cols, field, numbersOf(randomVector(rows * cols, field, random)));
  const [A, B, tall, wide] = [matrix(7, 7), matrix(7, 3), matrix(7, 4), matrix(4, 7)];

  test("products agree with plain arithmetic", () => {
    const column = vectorOf(B.column(1), field);
    expectClose(wide.times(B).column(1), multiply(wide.toDense(), column), 1e-14);
    expectClose(tall.adjointTimes(B).column(1), multiply(tall.toDense(), column, true), 1e-14);
    expectSame(tall.adjoint().times(B), tall.adjointTimes(B));
    const z = { re: 2, im: -3 };
    expectSame(
      B.plus(B, z),
      B.times(
        SmallMatrix.diagonal(
          [0, 1, 2].map(() => ({ re: 3, im: -3 })),
          "complex",
        ),
      ),
    );
  });

  test("solve, Cholesky and least squares", () => {
    expectSame(A.times(lapack.solve(A, B)), B);
    const R = lapack.cholesky(tall.adjointTimes(tall));
    expectSame(R.adjointTimes(R), tall.adjointTimes(tall));
    expectSame(lapack.leastSquares(tall, B), lapack.solve(tall.adjointTimes(tall), tall.adjointTimes(B)));
    const shortest = wide.adjointTimes(lapack.solve(wide.times(wide.adjoint()), wide.times(B)));
    expectSame(lapack.leastSquares(wide, wide.times(B)), shortest);
  });

  test("QR and the SVD", () => {
    for (const M of [tall, wide]) {
      const { Q, R } = lapack.qr(M);
      const { U, values, V } = lapack.svd(M);
      expectSame(Q.times(R), M);
      expectSame(U.times(SmallMatrix.diagonal(values)).times(V.adjoint()), M);
      expectClose(lapack.singularValues(M), values, 1e-14);
      expect(R.get(2, 1).abs).toBe(0);
      for (const factor of [Q, U, V]) expectOrthonormal(factor);
    }
  });

  test("eigenproblems and the Schur form", () => {
    const { values, vectors } = lapack.eigen(A);
    expect(values.some(({ im }) => im !== 0)).toBe(true);
    expectSame(A.times(vectors), vectors.times(SmallMatrix.diagonal(values, "complex")));
    const H = A.plus(A.adjoint());
    const hermitian = lapack.hermitianEigen(H);
    expectSame(H.times(hermitian.vectors), hermitian.vectors.times(SmallMatrix.diagonal(hermitian.values)));
    expectClose(lapack.hermitianEigenvalues(H), hermitian.values, 1e-14);
    const schur = lapack.schur(A);
    expectSame(schur.Q.times(schur.T), A.times(schur.Q));
    expectOrthonormal(schur.Q);
    expect(schur.T.get(3, 1).abs).toBe(0);
    const sizes = (list) => list.map((value) => value.abs).sort();
    expectClose(sizes(schur.values), sizes(lapack.eigenvalues(A)), 1e-12);
  });

  test("empty, singular, misshapen and non-finite matrices", () => {
    const [empty, zero, spoiled] = [
      new SmallMatrix(0, 0, field),
      new SmallMatrix(7, 7, field),
      A.scaled(Number.NaN),
    ];
    expect([lapack.solve(zero, B), lapack.cholesky(zero), lapack.solve(spoiled, B)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expectError(() => B.times(A), "internal", /fit/);
    for (const name of ["qr", "svd", "eigen", "hermitianEigen", "schur"]) {
      expect(lapack[name](empty)).toBeDefined();
      expectError(() => lapack[name](spoiled), "non-finite", /NaN/);
    }
  });
});
