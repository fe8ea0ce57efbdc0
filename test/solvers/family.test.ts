import { bicgstab, cg, fgmres, gmres, minres } from "krylov";
import { describe, expect, test } from "vitest";
import { diagonal, expectClose, generator, grid, ones, randomVector, residualOf } from "../support/index.js";

const b = ones(256);
const card = { rtol: 1e-6, restart: Infinity };

describe("step counts on the grid", () => {
  test("fgmres with five inner steps takes 10", () => {
    const A = grid();
    const preconditioner = (v) => gmres(A, v, { maxIterations: 5, rtol: 0 }).x;
    expect(fgmres(A, b, { ...card, preconditioner })).toMatchObject({ converged: true, iterations: 10 });
  });

  test.each([
    [minres, "4.0180e-7"],
    [gmres, "4.0180e-7"],
  ])("%o takes 29 on an indefinite matrix", (method, residual) => {
    const result = method(grid(0, 16, -0.5), b, card);
    expect([result.iterations, result.relativeResidual.toExponential(4)]).toEqual([29, residual]);
  });
});

describe.each(Object.entries({ cg, minres }))("%s", (name, method) => {
  test.each(["real", "complex"])("follows the true residual with a preconditioner, %s", (field) => {
    const [A, right] = [grid(0), randomVector(256, field, generator())];
    const result = method(A, right, { preconditioner: "ilu0" });
    expect(result.converged).toBe(true);
    expect(result.iterations).toBeLessThan(method(A, right).iterations / 2);
    expect(result.history.at(-1) / residualOf(A, result.x, right)).toBeCloseTo(1, 4);
  });

  test("takes a negative definite system", () => {
    expect(method(grid(0, 16, -8), b, { preconditioner: "jacobi" }).converged).toBe(true);
  });

  test("says promptly that A is not symmetric", () => {
    const result = method(grid(), b);
    expect(result.message).toContain(`A is not symmetric (Hermitian), as ${name} needs`);
    expect(result.iterations).toBeLessThanOrEqual(200);
  });

  test("says that the preconditioner is indefinite", () => {
    const preconditioner = diagonal(b.map((_, i) => (i % 3 ? 1 : -1)));
    expect(method(grid(0), b, { preconditioner }).message).toMatch(/preconditioner is not positive definite/);
  });
});

test("cg says that A is indefinite", () => {
  expect(cg(grid(0, 16, -0.5), b).message).toMatch(/not positive definite.*minres/);
});

test("bicgstab recovers from a breakdown", () => {
  const rotation = [
    [0, 1],
    [-1, 0],
  ];
  expectClose(bicgstab(rotation, [1, 0]).x, [0, 1]);
});

test.each(["real", "complex"])("bicgstab solves the grid, %s", (field) => {
  const right = randomVector(256, field, generator());
  for (const preconditioner of ["none", "ilu0"]) {
    const result = bicgstab(grid(), right, { preconditioner });
    expect(residualOf(grid(), result.x, right)).toBeLessThanOrEqual(1e-8);
    expect(result.iterations).toBeLessThan(gmres(grid(), right, { preconditioner }).iterations);
  }
});
