import { gmres } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import { diagonal, fromEntries, generator, grid, ones, randomVector, residualOf } from "../support/index.js";

test("a large system runs in single precision by default, in about as many steps", () => {
  const { A, b } = convectionDiffusion3d(52);
  for (const preconditioner of ["none", "jacobi", "ilu0"]) {
    const [mixed, double] = ["auto", "double"].map((precision) => gmres(A, b, { precision, preconditioner }));
    expect(mixed.singlePrecisionIterations).toBe(mixed.iterations);
    expect(double.singlePrecisionIterations).toBe(0);
    expect(mixed.iterations).toBeLessThanOrEqual(1.05 * double.iterations);
    expect(residualOf(A, mixed.x, b)).toBeLessThanOrEqual(1e-8);
  }
});

test("single-precision cycles reach double-precision accuracy on a complex system", () => {
  const [A, b] = [grid(), randomVector(256, "complex", generator())];
  const result = gmres(A, b, { precision: "mixed", rtol: 1e-13, preconditioner: "ilu0" });
  expect(result.singlePrecisionIterations).toBeGreaterThan(0);
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-13);
});

test("a matrix that is singular in single precision falls back to double", () => {
  const A = fromEntries(2, 2, [
    [0, 0, 1],
    [0, 1, 1],
    [1, 0, 1],
    [1, 1, 1 + 1e-9],
  ]);
  const result = gmres(A, [1, 2], { precision: "mixed", rtol: 1e-6 });
  expect(result.singlePrecisionIterations).toBeGreaterThan(0);
  expect(result.singlePrecisionIterations).toBeLessThan(result.iterations);
  expect(residualOf(A, result.x, [1, 2])).toBeLessThanOrEqual(1e-6);
});

test("values outside single precision's range are solved in double", () => {
  for (const entries of [
    [1e60, 2e60, 3e60],
    [1e-60, 2e-60, 3e-60],
    [1, 2, 1e-50],
  ]) {
    const result = gmres(diagonal(entries), ones(3), { precision: "mixed", preconditioner: "jacobi" });
    expect(residualOf(diagonal(entries), result.x, ones(3))).toBeLessThanOrEqual(1e-8);
  }
});
