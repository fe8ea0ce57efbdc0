import { amg, ComplexArray, gmres } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  fromEntries,
  generator,
  grid,
  ones,
  randomVector,
  residualOf,
  T,
  t,
} from "../support/index.js";

const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function steps(A, b, preconditioner = amg(A)) {
  const result = gmres(A, b, { preconditioner });
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result.iterations;
}

test("iterations hardly grow with the grid", () => {
  const poisson = [100, 300].map((g) => steps(grid(0, g), randomVector(g * g, "real", generator())));
  const model = [22, 50].map(convectionDiffusion3d).map(({ A, b }) => steps(A, b));
  for (const [coarse, fine] of [poisson, model]) {
    expect(coarse).toBeLessThan(20);
    expect(fine).toBeLessThanOrEqual(1.5 * coarse);
  }
});

test("the cycle is positive definite for Poisson, and its adjoint is right for convection", () => {
  const random = generator();
  const [x, y] = [0, 1].map(() => randomVector(3600, "real", random));
  const [symmetric, convective] = [amg(grid(0, 60)), amg(grid(0.5, 60))];
  expectClose([dot(y, symmetric.apply(x))], [dot(x, symmetric.apply(y))]);
  expect(dot(x, symmetric.apply(x))).toBeGreaterThan(0);
  expectClose([dot(y, convective.apply(x))], [dot(x, convective.applyAdjoint(y))]);
});

test("a phase or a sign of the matrix changes nothing, and refresh keeps the groups", () => {
  const A = grid(0.2, 40);
  const { values } = A.toCsr();
  const turned = A.constructor.fromCsr({
    ...A.toCsr(),
    values: ComplexArray.from(
      values.map((v) => -3 * v),
      values.map((v) => 4 * v),
    ),
  });
  const M = amg(A);
  expect(steps(turned, ones(1600))).toBe(steps(A, ones(1600), M));
  expect(steps(turned, ones(1600), M.refresh(turned))).toBe(steps(A, ones(1600), M));
  expect(M.refresh(grid(0.9, 40)).levels).toEqual(M.levels);
});

test("a singular Laplacian, a small matrix and one that will not coarsen", () => {
  const n = 2000;
  const edges = Array.from({ length: n - 1 }, (_, i) => [
    [i, i, 1],
    [i + 1, i + 1, 1],
    [i, i + 1, -1],
    [i + 1, i, -1],
  ]);
  const path = fromEntries(n, n, edges.flat());
  expect(steps(path, path.multiply(randomVector(n, "real", generator())))).toBeLessThan(30);
  expectClose(amg(T).apply(t), [1, 2, 3]);
  expect(steps(diagonal(ones(500).map((_, i) => i + 1)), ones(500))).toBe(1);
});
