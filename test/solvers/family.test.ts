import {
  bicg,
  bicgstab,
  cg,
  cgs,
  dqgmres,
  fgmres,
  fom,
  gmres,
  minres,
  qmr,
  quasiGmres,
  symmlq,
  tfqmr,
} from "krylov";
import { describe, expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  generator,
  grid,
  multiply,
  norm,
  ones,
  randomVector,
  residualOf,
  vectorOf,
} from "../support/index.js";
import { exactSystem, FIVE, stepsTo } from "./support.js";

const b = ones(256);
const card = { rtol: 1e-6, restart: Infinity };

describe("step counts on the grid", () => {
  test("fgmres with five inner steps takes 10", () => {
    const A = grid();
    const preconditioner = (v) => gmres(A, v, { maxIterations: 5, rtol: 0 }).x;
    expect(fgmres(A, b, { ...card, preconditioner })).toMatchObject({ converged: true, iterations: 10 });
  });

  test.each([
    [4, 54],
    [8, 62],
  ])("a window of %i takes %i, with the same iterates either way", (window, steps) => {
    const [direct, stored] = [dqgmres, quasiGmres].map((method) =>
      method(grid(), b, { ...card, window, orthogonalization: "mgs", maxIterations: steps }),
    );
    expect([stepsTo(direct, 1e-6), stepsTo(stored, 1e-6)]).toEqual([steps, steps]);
    expectClose(direct.x, stored.x, 1e-13);
    expect(stepsTo(dqgmres(grid(), b, { ...card, window }), 1e-6)).toBe(steps);
  });

  test("a window of 2 has not met its test by 2000", () => {
    expect(stepsTo(dqgmres(grid(), b, { ...card, window: 2, maxIterations: 2000 }), 1e-6)).toBe(-1);
  });

  test("qmr takes about 44", () => {
    const result = qmr(grid(), b, card);
    // From a dense prototype in extended precision. By step 44 the order of a sum decides the first digit.
    expectClose([result.history[20], 200 * result.history[30]], [0.644978, 200 * 3.03172e-3], 1e-5);
    expect(stepsTo(result, 1e-6)).toSatisfy((steps) => steps >= 44 && steps <= 50);
    expect(result.converged).toBe(true);
  });

  test("tfqmr takes 62", () => {
    expect(tfqmr(grid(), b, card)).toMatchObject({ converged: true, iterations: 62 });
  });

  test.each([
    [minres, "4.0180e-7"],
    [gmres, "4.0180e-7"],
    [symmlq, "4.0915e-7"],
  ])("%o takes 29 on an indefinite matrix", (method, residual) => {
    const result = method(grid(0, 16, -0.5), b, card);
    expect([result.iterations, result.relativeResidual.toExponential(4)]).toEqual([29, residual]);
  });
});

describe.each(Object.entries({ cg, minres, symmlq }))("%s", (name, method) => {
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

describe("fom", () => {
  test.each(["auto", "householder"])(
    "has the residuals of the five-unknown example with %s",
    (orthogonalization) => {
      const result = fom(FIVE.A, FIVE.b, { maxIterations: 4, keep: "last", orthogonalization });
      const residuals = result.history.slice(1).map((value) => (value * norm(FIVE.b)).toPrecision(6));
      expect(residuals).toEqual(["84.6091", "41.0199", "6.09718", "8.38009"]);
      expect(residualOf(FIVE.A, result.x, FIVE.b)).toBeCloseTo(result.history[4], 12);
    },
  );

  test("returns the best step of a cycle", () => {
    const { history } = fom(grid(0, 16, -0.5), b, { maxIterations: 25 });
    const rise = history.findIndex((value, k) => k > 1 && history[k - 1] < 1 && value > history[k - 1]);
    const result = fom(grid(0, 16, -0.5), b, { maxIterations: rise });
    expect(result.relativeResidual).toBeCloseTo(Math.min(...result.history), 10);
  });
});

describe.each(["real", "complex"])("methods that agree in exact arithmetic, %s", (field) => {
  const options = { maxIterations: 6, keep: "last" };
  const system = (hermitian) => {
    const { A, x } = exactSystem({ n: 20, seed: 5, condition: 10, field, hermitian });
    return [A, vectorOf(multiply(A, x), field)];
  };

  test.each([
    [cg, fom],
    [symmlq, fom],
    [bicg, fom],
    [minres, gmres],
    [qmr, gmres],
  ])("%o and %o on a definite matrix", (method, other) => {
    expectClose(method(...system(true), options).x, other(...system(true), options).x, 1e-11);
  });

  test.each([
    [bicg, 4],
    [qmr, 4],
    [cgs, 4],
    [bicgstab, 4],
    [tfqmr, 8],
    [dqgmres, 4],
  ])("%o ends with the dimension", (method, steps) => {
    const { A, x } = exactSystem({ n: 4, seed: 3, condition: 3, field });
    const result = method(A, A.multiply(x), { rtol: 1e-7 });
    expect([result.converged, result.iterations <= steps]).toEqual([true, true]);
  });
});

test.each([fom, fgmres, dqgmres, quasiGmres, cg, minres, symmlq])("%o takes quaternions", (method) => {
  const right = randomVector(256, "quaternion", generator());
  expect(
    residualOf(grid(0), method(grid(0), right, { preconditioner: "jacobi" }).x, right),
  ).toBeLessThanOrEqual(1e-8);
});

test.each([gmres, fom, fgmres])("%o runs Householder cycles in single precision", (method) => {
  const result = method(grid(), b, {
    precision: "mixed",
    orthogonalization: "householder",
    preconditioner: "ilu0",
  });
  expect([result.converged, result.singlePrecisionIterations > 0]).toEqual([true, true]);
});

test("what a method cannot do is refused by name", () => {
  expectError(
    () => dqgmres(grid(), b, { orthogonalization: "householder" }),
    "invalid-argument",
    /Gram-Schmidt/,
  );
  expectError(() => qmr((x) => grid().multiply(x), b), "unsupported", /adjoint/);
  expectError(() => cg([[1, 2]], [1]), "dimension-mismatch", /square/);
});
