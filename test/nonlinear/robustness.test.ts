import { AbortError, ComplexArray, newtonDogleg, newtonGmres, qnIls, steadyState } from "krylov";
import { bratu2d, moreGarbowHillstrom } from "krylov/gallery";
import * as promises from "krylov/promises";
import { describe, expect, test } from "vitest";
import { runtime } from "../../dist/native.js";
import { expectClose, expectError } from "../support/index.ts";
import { expectRoot, residualNorm, rosenbrock } from "./support.ts";

describe.each(Object.entries({ newtonGmres, newtonDogleg, qnIls }))(
  "%s with its defaults",
  (name, solver) => {
    test.each([
      ["a distant start", ([x]) => [Math.atan(x)], [1e4]],
      ["a steep start", ([x]) => [Math.exp(x) - 2], [200]],
      ["a flat start", ([x]) => [Math.exp(x) - 2], [-20]],
      ["a step out of the domain", ([x]) => [Math.log(x) + 3], [50]],
      ["a start on the domain's edge", ([x]) => [Math.sqrt(-x) - 2], [0]],
      ["a singular start", ([x, y]) => [x * x - 1, y * y - 4], [0, 0]],
      ["a singular root", ([x, y]) => [x * x, y - x], [3, 1]],
      ["dependent equations", ([x, y]) => [x * y - 2, 2 * x * y - 4], [3, 5]],
      ["tiny unknowns", ([x, y]) => [(1e12 * x) ** 2 - 4, Math.log(1e12 * y) - 1], [1e-12, 1e-12]],
      ["huge unknowns", ([x, y]) => [(x / 1e12) ** 2 - 4, (x * y) / 1e24 - 1], [1e12, 1e12]],
      ["mixed scales", ([x, y]) => [(x / 1e8) ** 3 - 8, 1e8 * y + x / 1e8 - 5], [1e8, 1e-8]],
      ["a huge F", ([x, y]) => [1e200 * (x - 1), 1e200 * (y - 2 * x)], [3, 3]],
    ])("copes with %s", (_, F, x0) => expectRoot(F, solver(F, x0)));

    test("says when there is no root, and returns the best point", () => {
      const F = ([x, y]) => [x * x + 1, y - 2];
      const result = solver(F, [3, 0]);
      expect(result.converged).toBe(false);
      expect(result.message).toMatch(/no root/);
      expect(result.residualNorm).toBeCloseTo(residualNorm(F, result.x), 14);
      expect(result.residualNorm).toBeLessThan(1.001);
      expect(solver(() => [1], [0]).message).toMatch(/no root/);
      const { F: hot, x0 } = bratu2d(6, 10);
      expect(solver(hot, x0).converged).toBe(false);
    });

    test("blames rounding when the tolerance is beyond it", () => {
      const result = solver(([x]) => [1e12 * (x * x - 2)], [1]);
      expect([result.status, result.message]).toEqual(["stagnated", expect.stringMatching(/rounding/)]);
      expectClose(result.x, [Math.SQRT2], 1e-15);
    });

    test("solves for complex unknowns, also where F is not holomorphic", () => {
      const F = (z) => {
        const { re, im } = z.get(0);
        return ComplexArray.from([re * re - im * im + re - 1], [2 * re * im - im - 3]);
      };
      const { x, converged } = solver(F, ComplexArray.from([1], [1]));
      expect(converged).toBe(true);
      expect(Math.hypot(...F(x).data)).toBeLessThanOrEqual(1e-8);
    });

    test("solves the standard systems, and claims no others", () => {
      const unsolved = [];
      for (const { name, F, x0 } of moreGarbowHillstrom()) {
        const result = solver(F, x0);
        expect(result.converged).toBe(residualNorm(F, result.x) <= 1e-8);
        if (!result.converged) unsolved.push(name);
      }
      expect(unsolved).toEqual(["Chebyquad 8"]);
    });

    test("works with an asynchronous F", async () => {
      const F = async (x, y) => {
        await new Promise(setImmediate);
        y.set(rosenbrock.F(x));
      };
      const [there, here] = [await promises[name](F, rosenbrock.x0), solver(rosenbrock.F, rosenbrock.x0)];
      expect({ ...there, seconds: 0 }).toEqual({ ...here, seconds: 0 });
    });
  },
);

describe.each(Object.entries({ newtonGmres, newtonDogleg, qnIls, steadyState }))("%s", (_, solver) => {
  const { F, x0 } = bratu2d(8);

  test("counts what it does, and frees what it takes", () => {
    let calls = 0;
    const seen = [];
    const before = runtime.allocatedBytes();
    const counted = (x, y) => {
      calls++;
      F(x, y);
    };
    const result = solver(counted, x0, { onProgress: (progress) => seen.push(progress.relativeResidual) });
    expect(runtime.allocatedBytes()).toBeLessThanOrEqual(before);
    expectRoot(F, result);
    expect(result.evaluations).toBe(calls);
    expect(result.history).toEqual([1, ...seen]);
    expect(result.steps.length).toBe(result.iterations);
    expect(result.steps.reduce((sum, step) => sum + step.evaluations, 1)).toBe(calls);
    expect(x0.every((entry) => entry === 0)).toBe(true);
  });

  test("obeys its limits", () => {
    expect(solver(F, x0, { maxIterations: 1 })).toMatchObject({ status: "max-iterations", iterations: 1 });
    expect(solver(F, x0, { timeLimit: 0 }).status).toBe("time-limit");
    expect(solver(F, x0, { until: ({ iteration }) => iteration === 2 })).toMatchObject({
      status: "stopped",
      iterations: 2,
    });
    const controller = new AbortController();
    expect(() => solver(F, x0, { signal: controller.signal, onProgress: () => controller.abort() })).toThrow(
      AbortError,
    );
  });

  test("takes a root, or nothing, as a start", () => {
    expect(solver(([x]) => [x - 1], [1])).toMatchObject({ converged: true, iterations: 0, evaluations: 1 });
    expect(solver(() => [], []).converged).toBe(true);
  });

  test("explains bad input", () => {
    expect(solver(([x]) => [Math.log(x)], [-1])).toMatchObject({
      status: "non-finite",
      message: expect.stringMatching(/x0/),
    });
    expectError(() => solver(F, [Number.NaN]), "non-finite", /Entry 0 of x0/);
    expectError(() => solver(() => [1, 2], [0]), "dimension-mismatch", /has 2 entries/);
    expectError(() => solver(3, [0]), "invalid-argument", /must be a function/);
    expectError(() => solver(F, x0, { maxiter: 3 }), "unknown-option", /maxIterations/);
    expectError(() => solver(async (x) => x, [1]), "invalid-argument", /krylov\/promises/);
    const error = new Error("mine");
    expect(() =>
      solver(() => {
        throw error;
      }, [0]),
    ).toThrow(error);
  });
});

test("Newton's options are checked against the system", () => {
  const { F, x0, jacobian } = rosenbrock;
  expectError(() => newtonGmres(F, x0, { sparsity: [[1]] }), "dimension-mismatch", /sparsity is 1 × 1/);
  expectError(() => newtonGmres(F, x0, { jacobian: () => [[1]] }), "dimension-mismatch", /jacobian is 1 × 1/);
  expectError(() => newtonGmres(F, x0, { preconditioner: "ilu0" }), "invalid-argument", /sparsity/);
  expectError(() => newtonGmres(F, x0, { jacobian, preconditioner: "ilo0" }), "invalid-argument", /"ilu0"/);
  expectError(() => newtonGmres(F, x0, { typicalX: [1, 0] }), "invalid-argument", /typicalX/);
});

test("an exact Jacobian may be singular or infinite at the start", () => {
  const square = ([x]) => [x * x - 4];
  expectRoot(square, newtonGmres(square, [0], { jacobian: ([x]) => [[2 * x]] }));
  const root = ([x]) => [Math.cbrt(x) - 1];
  expectRoot(root, newtonGmres(root, [0], { jacobian: ([x]) => [[1 / (3 * Math.cbrt(x) ** 2)]] }));
});

test.each([
  ["a number", ([x]) => x - 2],
  ["nothing", (_x) => {}],
])("a function of x alone that returns %s is refused, and not taken for zero", async (_, F) => {
  for (const method of [newtonGmres, newtonDogleg, qnIls, steadyState])
    expect(() => method(F, [1])).toThrow(/must be a vector/);
  await expect(promises.newtonGmres(F, [1])).rejects.toMatchObject({ code: "invalid-argument" });
});
