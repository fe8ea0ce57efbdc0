// Cases and plain arithmetic for κ z + M conj(z) = b.
import { ComplexArray, DenseMatrix } from "krylov";
import { expect } from "vitest";
import { generator, multiply, relativeDistance } from "../support/index.js";

export const KAPPA = { re: 0.6, im: 0.3 };

export const complexList = (n, entry) =>
  new ComplexArray(Float64Array.from(Array.from({ length: n }, (_, k) => entry(k)).flat()));

export const complexMatrix = (n, entry) =>
  new DenseMatrix(
    n,
    n,
    complexList(n * n, (k) => entry(k % n, Math.floor(k / n))),
  );

/** A random G with entries of size about 1/√n, its symmetric and skew parts, the first of those plus I, and b. */
export function denseCase(n = 100, seed = 1) {
  const random = generator(seed);
  const [re, im, bRe, bIm] = [n * n, n * n, n, n].map((length) =>
    Array.from({ length }, () => random() - 0.5),
  );
  const mixed = (own, mirror, shift = 0) =>
    complexMatrix(n, (i, j) =>
      [re, im].map(
        (G, p) =>
          (own * G[i * n + j] + mirror * G[j * n + i]) / Math.sqrt(n) + (i === j && p === 0 ? shift : 0),
      ),
    );
  return {
    general: mixed(1, 0),
    symmetric: mixed(0.5, 0.5),
    skew: mixed(0.5, -0.5),
    shifted: mixed(0.5, 0.5, 1),
    b: ComplexArray.from(bRe, bIm),
  };
}

/** 500 nodes whose moduli rise from 1 to 10, at `turns(l, j)` whole turns, where l goes from 0 to 1. */
export const spiral = (turns) =>
  complexList(500, (j) =>
    [Math.cos, Math.sin].map((f) => (1 + (9 * j) / 499) * f(2 * Math.PI * turns(j / 499, j))),
  );

export const conjugate = (z) => new ComplexArray(z.data.map((part, k) => (k % 2 ? -part : part)));

export function apply({ re, im }, M, z) {
  const { data } = z;
  return multiply(M, conjugate(z)).map((part, k) => part + re * data[k] + (k % 2 ? im : -im) * data[k ^ 1]);
}

export const residual = (kappa, M, z, b) => relativeDistance(apply(kappa, M, z), b);

/** The real matrix of order 2n that acts on interleaved vectors. */
export function realForm(kappa, M) {
  const size = 2 * M.rows;
  const values = new Float64Array(size * size);
  for (let j = 0; j < M.rows; j++) {
    for (let i = 0; i < M.rows; i++) {
      const [{ re, im }, k] = [M.get(i, j), i === j ? kappa : { re: 0, im: 0 }];
      values.set([k.re + re, k.im + im], 2 * i + 2 * j * size);
      values.set([im - k.im, k.re - re], 2 * i + (2 * j + 1) * size);
    }
  }
  return new DenseMatrix(size, size, values);
}

export function expectComplex(z, [re, im], digits = 7) {
  expect(z).toEqual({ re: expect.closeTo(re, digits), im: expect.closeTo(im, digits) });
}
