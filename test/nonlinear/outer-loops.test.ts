import { continuation, ilu0, newtonGmres, picard, SparseMatrix, steadyState } from "krylov";
import { bratu2d, nonlinearConvection2d } from "krylov/gallery";
import * as promises from "krylov/promises";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, ones, residualOf } from "../support/index.ts";
import { expectRoot, largestError } from "./support.ts";

describe("steadyState", () => {
  const { F, x0, x, jacobian, sparsity } = nonlinearConvection2d(31, 50);

  test.each([
    ["F alone", {}],
    ["a Jacobian", { jacobian }],
    ["a pattern", { sparsity }],
  ])("fixed steps from %s follow implicit Euler", (_, given) => {
    const { history } = steadyState(F, x0, {
      ...given,
      timeStep: 1e-3,
      adaptTimeStep: false,
      stepRtol: 1e-8,
      maxIterations: 10,
    });
    expect(history[1]).toBeCloseTo(0.946626, 6);
    expect(history[10]).toBeCloseTo(0.654054, 6);
  });

  test("reaches the steady state without tuning, or in one infinite step", () => {
    expect(largestError(steadyState(F, x0, { sparsity }).x, x)).toBeLessThan(1e-9);
    const direct = steadyState(F, x0, { jacobian, timeStep: Infinity, stepRtol: 0 });
    expectRoot(F, direct);
    expect(direct.iterations).toBe(1);
  });

  test("finds the stable state, where Newton's method finds the unstable one", () => {
    const G = ([u]) => [u ** 3 - u];
    expect(newtonGmres(G, [0.1]).x[0]).toBeCloseTo(0, 7);
    expect(steadyState(G, [0.1]).x[0]).toBeCloseTo(1, 7);
    expect(steadyState(([u]) => [u * u + 1], [0]).converged).toBe(false);
  });

  test("takes explicit steps first, and a step for each unknown", () => {
    const options = { timeStep: [0.1, 0.2], explicitSteps: 2, cfl: 5, stepRtol: 1e-7, maxIterations: 3 };
    expectClose(steadyState((u) => u, [1, 1], options).x, [0.9 ** 2 / 1.5, 0.8 ** 2 / 2], 1e-6);
  });
});

describe("continuation", () => {
  const problems = new Map();
  const at = (lambda) => problems.get(lambda) ?? problems.set(lambda, bratu2d(12, lambda)).get(lambda);
  const F = (x, y, lambda) => at(lambda).F(x, y);
  const { x0, sparsity } = at(0);

  test.each([false, true])("freezes the preconditioner; rebuilding %s", (rebuildFrozen) => {
    const built = [];
    const preconditionerAt = (x, lambda) => {
      built.push(lambda);
      return ilu0(at(lambda).jacobian(x));
    };
    const result = continuation(F, x0, [1, 3, 5, 6.5], { preconditionerAt, freezeAfter: 3, rebuildFrozen });
    expectRoot(at(6.5).F, result);
    expect([...new Set(built)]).toEqual([1, 3]);
    const [first, second] = result.stages;
    expect(result.preconditionerBuilds).toBe(
      rebuildFrozen ? result.iterations : first.iterations + second.iterations,
    );
    expect(result.history.length).toBe(result.iterations + 1);
    expect(second.preconditionerGrowth).toBeGreaterThan(0);
  });

  test("rebuilds a named preconditioner for the frozen parameter", () => {
    const inner = (options) =>
      continuation(F, x0, [1, 6.5], { sparsity, refreshEvery: 1, ...options }).stages[1].innerIterations;
    expect(inner({ freezeAfter: 1, rebuildFrozen: true })).toBeGreaterThan(inner({}));
  });

  test("halves a step that fails, and stops near a fold with the last solution", () => {
    const result = continuation(F, x0, [1, 8], { sparsity });
    expect(result.converged).toBe(false);
    expect(result.parameter).toBeGreaterThan(6.7);
    expectRoot(at(result.parameter).F, { ...result, status: "converged" });
    expect(result.message).toContain(`solution for the parameter ${result.parameter}`);
  });

  test("checks its parameters", () => {
    expectError(() => continuation(F, x0, []), "invalid-argument", /parameters/);
    expectError(() => continuation(F, x0, [1], { freezeAfter: 2 }), "invalid-argument", /freezeAfter/);
  });
});

describe("picard", () => {
  /** −((1 + u²) u′)′ = 10 on 60 points. */
  const linearize = (u) => {
    const k = Array.from(
      { length: 61 },
      (_, i) => 61 ** 2 * (1 + (((u[i - 1] ?? 0) + (u[i] ?? 0)) / 2) ** 2),
    );
    const beside = k.slice(1, -1).map((value) => -value);
    const diagonals = [beside, k.slice(1).map((value, i) => value + k[i]), beside];
    return {
      A: SparseMatrix.fromDiagonals({ rows: 60, cols: 60, offsets: [-1, 0, 1], diagonals }),
      b: ones(60).fill(10),
    };
  };
  const x0 = new Float64Array(60);

  test.each([{}, { preconditioner: "none" }, { preconditionerAt: (_, A) => ilu0(A) }])(
    "solves nonlinear diffusion with %j",
    (options) => {
      const result = picard(linearize, x0, options);
      const { A, b } = linearize(result.x);
      expect(result.converged).toBe(true);
      expect(residualOf(A, result.x, b)).toBeLessThan(1e-9);
      // u + u³/3 = 5 s (1 − s) solves the differential equation.
      const middle = result.x[30];
      expect(middle + middle ** 3 / 3).toBeCloseTo(1.25, 2);
      expect(result.steps.slice(0, 11).map((step) => Math.round(1 / step.forcing))).toEqual([
        10, 20, 20, 30, 30, 30, 30, 40, 50, 80, 80,
      ]);
    },
  );

  test("averaging settles an iteration that would oscillate", () => {
    const square = ([x]) => ({ A: [[x]], b: [4] });
    expect(picard(square, [1]).x[0]).toBeCloseTo(2, 7);
    expect(picard(square, [1], { averaging: false }).status).toBe("stagnated");
    const { status, x } = picard(square, [1], { maxIterations: 2, keep: "last" });
    expect(status).toBe("max-iterations");
    // The last bits depend on whether the processor fuses products and sums.
    expect(x[0]).toBeCloseTo(1.6, 14);
  });

  test("shortens a step that leaves the domain, and explains a wrong result", () => {
    expect(picard(([x]) => ({ A: [[1 + Math.sqrt(2 - x)]], b: [2] }), [-7]).converged).toBe(true);
    expectError(() => picard(() => 1, [0]), "invalid-argument", /\{ A, b \}/);
  });

  test("every loop works with asynchronous callbacks", async () => {
    expect((await promises.picard(async (u) => linearize(u), x0)).x).toEqual(picard(linearize, x0).x);
    const G = async ([u]) => [u ** 3 - 8];
    expect((await promises.steadyState(G, [1], { jacobian: async ([u]) => [[3 * u * u]] })).x[0]).toBeCloseTo(
      2,
      8,
    );
    expect((await promises.continuation(async ([u], _, p) => [u * u - p], [1], [4, 9])).x[0]).toBeCloseTo(
      3,
      8,
    );
  });
});
