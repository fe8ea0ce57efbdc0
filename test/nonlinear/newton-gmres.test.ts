import { ilu0, newtonGmres, SparseMatrix } from "krylov";
import { bratu2d, briggs2d, nonlinearConvection2d } from "krylov/gallery";
import { describe, expect, test } from "vitest";
import { generator } from "../support/index.ts";
import { expectCounts, expectNear, expectRoot, largestError, PLAIN, residualNorm } from "./support.ts";

describe("difference products (Choquet and Erhel)", () => {
  test.each([
    ["forward", 82],
    ["mixed", 89],
    ["central", 159],
  ])("%s differences follow exact Newton", (differences, evaluations) => {
    const { F, x0 } = briggs2d(15, 100);
    const result = newtonGmres(F, x0, {
      ...PLAIN,
      differences,
      forcing: 1e-4,
      rtol: 1e-10,
      atol: 0,
      restart: 15,
      maxInnerIterations: 60,
    });
    expect([result.iterations, result.evaluations]).toEqual([4, evaluations]);
    for (const [k, expected] of [6.027e-2, 3.14e-4, 2.296e-8].entries())
      expectNear(result.history[k + 1], expected, 1e-2);
  });

  test.each([
    ["forward", 7, 763],
    ["mixed", 6, 743],
    ["central", 6, 1341],
  ])("%s differences with long steps", (differences, steps, evaluations) => {
    const { F, x0 } = nonlinearConvection2d(31, 20);
    const options = {
      differences,
      forcing: 1e-4,
      rtol: 1e-10,
      atol: 0,
      restart: 10,
      maxInnerIterations: 400,
    };
    const result = newtonGmres(F, x0, { ...PLAIN, ...options, functionAccuracy: 2 ** -23 });
    expect(result.iterations).toBe(steps);
    expectNear(result.evaluations, evaluations, 0.1);
    expect(result.steps.slice(0, 3).map((step) => step.stepLength)).toEqual([0.5, 0.5, 1]);
    expectNear(result.steps[0].cycles.at(-1).estimate, 9.75e-5, 0.02);
  });
});

describe("forcing terms and the modified direction (Gomes-Ruggiero, Lopes and Toledo-Benavides)", () => {
  const run = ({ F, jacobian }, x0, forcing, modifiedDirection) =>
    newtonGmres(F, x0, {
      ...PLAIN,
      jacobian,
      forcing,
      modifiedDirection,
      lineSearch: "nonmonotone",
      atol: 1e-6,
    });
  // For a symmetric Jacobian row 0 of H̄ is rounding noise beyond two entries, and so is the choice of vector.
  const modifiedSteps = ({ steps }) => steps.flatMap((step, k) => (step.modification ? [k] : []));
  const briggs = briggs2d(63, 100);
  const start = briggs.x0.map(() => -2);

  test("the published 7 / 349 / 11 on the Briggs problem", () => {
    expectNear(residualNorm(briggs.F, start), 132555.61, 1e-7);
    const result = run(briggs, start, "glt", true);
    expectCounts(result, [7, 349, 11]);
    expect(modifiedSteps(result)).toEqual([1]);
    expect(result.steps[1].modification.weight).toBeCloseTo(0.2123, 4);
    expectNear(largestError(result.x, briggs.x), 1.358e-4, 1e-3);
  });

  test.each([
    [0.1, false, [13, 318, 16]],
    [0.1, true, [13, 315, 17]],
    ["eisenstat-walker-1", false, [9, 435, 12]],
    ["eisenstat-walker-1", true, [8, 431, 12]],
    ["eisenstat-walker-2", false, [9, 380, 12]],
    ["eisenstat-walker-2", true, [7, 346, 11]],
    ["glt", false, [9, 369, 12]],
  ])("Briggs, forcing %s, modified %s", (forcing, modified, expected) => {
    expectCounts(run(briggs, start, forcing, modified), expected);
  });

  test("the modification halves the work under strong convection", () => {
    const problem = nonlinearConvection2d(63, 100);
    const result = run(problem, problem.x0, "eisenstat-walker-2", true);
    expectCounts(result, [14, 2631, 44]);
    expect(modifiedSteps(result)).toEqual([0, 1, 2, 3, 4]);
    expect(result.steps[0].modification.weight).toBeCloseTo(0.3222, 4);
    expect(largestError(result.x, problem.x)).toBeLessThan(1e-9);
    // The counts of the unmodified run change with the order of summation, so only its cost is compared.
    const plain = run(problem, problem.x0, "eisenstat-walker-2", false);
    expect(plain.converged).toBe(true);
    expect(result.innerIterations).toBeLessThan(0.6 * plain.innerIterations);
  });
});

describe("Jacobians and preconditioners", () => {
  const { F, x0, jacobian, sparsity } = bratu2d(50);

  test("a matrix, an operator, a pattern and F alone find one root", () => {
    const alone = newtonGmres(F, x0);
    expectRoot(F, alone);
    const operator = (x) => {
      const J = jacobian(x);
      return (v, y) => J.multiply(v, y);
    };
    for (const options of [{ jacobian }, { jacobian: operator }, { sparsity }]) {
      const result = newtonGmres(F, x0, options);
      expectRoot(F, result);
      expect(largestError(result.x, alone.x)).toBeLessThan(1e-9);
      if (options.jacobian !== operator)
        expect(result.innerIterations).toBeLessThan(alone.innerIterations / 4);
    }
  });

  test("earlier corrections shorten restarted solves", () => {
    expect(newtonGmres(F, x0).innerIterations).toBeLessThan(
      0.8 * newtonGmres(F, x0, { augment: 0 }).innerIterations,
    );
  });

  test("coloured differences recover a random matrix in few evaluations", () => {
    const [n, random] = [300, generator(3)];
    const rowIndices = Array.from({ length: 4 * n }, (_, k) => k % n);
    const colIndices = rowIndices.map((i, k) => (k < n ? i : Math.floor(n * random())));
    const values = rowIndices.map((_, k) => (k < n ? 2 : random() - 0.5));
    const A = SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, colIndices, values });
    const result = newtonGmres((x) => A.multiply(x).map((v) => v - 1), new Float64Array(n), {
      sparsity: A,
      forcing: 1e-6,
      maxIterations: 1,
    });
    expect(result.innerIterations).toBe(1);
    expect(result.evaluations).toBeLessThan(30);
    expect(result.relativeResidual).toBeLessThan(1e-6);
  });

  test("a pattern that misses entries still gives the root", () => {
    const tridiagonal = SparseMatrix.fromDiagonals({
      rows: 2500,
      cols: 2500,
      offsets: [-1, 1],
      diagonals: [1, 1],
    });
    expectRoot(F, newtonGmres(F, x0, { sparsity: tridiagonal }));
  });

  test("a preconditioner is refreshed, frozen or fixed", () => {
    const builds = (options) => {
      const result = newtonGmres(F, x0, options);
      expectRoot(F, result);
      return [result.preconditionerBuilds, result.iterations, result.preconditioner];
    };
    const [each, steps] = builds({ jacobian, preconditioner: "ilu0", refreshEvery: 1 });
    expect(each).toBe(steps);
    const [half, alsoSteps] = builds({ preconditionerAt: (x) => ilu0(jacobian(x)), refreshEvery: 2 });
    expect(half).toBe(Math.ceil(alsoSteps / 2));
    expect(builds({ sparsity, preconditioner: "ilu0", refreshEvery: Infinity })[0]).toBe(1);
    expect(builds({ preconditioner: ilu0(jacobian(x0)) })).toEqual([0, expect.any(Number), "ilu0"]);
  });
});
