import { newtonDogleg } from "krylov";
import { nonlinearConvection2d } from "krylov/gallery";
import { expect, test } from "vitest";
import { Scope } from "../../dist/core/scope.js";
import { Space } from "../../dist/core/space.js";
import { Metric, STEP_RULES, selectStep } from "../../dist/nonlinear/newton/dogleg-path.js";
import { expectClose } from "../support/index.ts";
import { counts, expectCounts, expectRoot, PLAIN, rosenbrock } from "./support.ts";

/** The step for J = diag(1, 2), F = (−1, −1) and η = 0.25. */
const select = (rule, newton, radius) =>
  Scope.run((scope) => {
    const space = new Space(scope, 2, "real");
    const load = (entries) => space.load({ field: "real", length: 2, data: Float64Array.from(entries) });
    const step = ([a, b]) => ({ s: load([a, b]), r: load([a - 1, 2 * b - 1]) });
    const path = {
      F: load([-1, -1]),
      metric: new Metric(),
      cauchy: () => step([5 / 17, 10 / 17]),
      newton: () => step(newton),
      cauchySuffices: () => false,
    };
    return space.store(selectStep(path, rule, radius).s);
  });

test.each(STEP_RULES)("the %s rule selects its step", (rule) => {
  const bent = rule.endsWith("minimizing") ? [0.99551669, 0.4918442] : [1.15849922, 0.46944601];
  expectClose(select(rule, [1.3, 0.45], 1.25), bent, 1e-8);
  expectClose(select(rule, [1.3, 0.45], 0.5), [(0.76026311 * 5) / 17, (0.76026311 * 10) / 17], 1e-8);
  const inside = rule === "alternative-minimizing" ? [0.99649116, 0.49349654] : [0.8, 0.52];
  expectClose(select(rule, [0.8, 0.52], 2), inside, 1e-8);
});

test.each([
  [{}, [13, 22, 16], [13, 461, 21]],
  [{ stepRule: "traditional-minimizing" }, [13, 22, 16], [13, 461, 21]],
  [{ stepRule: "alternative" }, [14, 18, 17], [13, 461, 21]],
  [{ stepRule: "alternative-minimizing" }, [14, 18, 17], [13, 469, 21]],
  [{ stepRule: "alternative", startAtCauchy: true }, [14, 18, 17], [13, 480, 21]],
  [{ descent: "krylov" }, [24, 45, 42], [13, 470, 21]],
  [{ forcing: 1e-4 }, [9, 18, 12], [11, 632, 19]],
])("whole solves with %j", (options, small, grid) => {
  const run = ({ F, jacobian, x0 }) =>
    newtonDogleg(F, x0, { ...PLAIN, jacobian, atol: 1e-6, maxInnerIterations: 600, ...options });
  expect(counts(run(rosenbrock))).toEqual(small);
  expectCounts(run(nonlinearConvection2d(31, 100)), grid);
});

test.each(STEP_RULES)("the %s rule needs no transpose, or takes it from a pattern", (stepRule) => {
  const { F, x0, sparsity } = nonlinearConvection2d(15, 50);
  for (const options of [{}, { sparsity }, { sparsity, acceptCauchy: false }]) {
    const result = newtonDogleg(F, x0, { stepRule, fallback: false, ...options });
    expectRoot(F, result);
    for (const step of result.steps) expect(step.stepNorm).toBeLessThanOrEqual(step.radius * (1 + 1e-9));
  }
});

test("weights act as a change of units", () => {
  const { F, jacobian, x0 } = rosenbrock;
  const units = [2, 0.5];
  const own = (z) => z.map((value, i) => value / units[i]);
  const options = { ...PLAIN, forcing: 1e-12, maxIterations: 4 };
  const weighted = newtonDogleg(F, x0, { ...options, jacobian, weights: [4, 0.25] });
  const scaled = newtonDogleg((z) => F(own(z)).map((value, i) => value * units[i]), [-2.4, 0.5], {
    ...options,
    jacobian: (z) => jacobian(own(z)).map((row, i) => row.map((value, j) => (value * units[i]) / units[j])),
  });
  const agreements = (result) => result.steps.map((step) => step.agreement);
  expectClose(agreements(weighted), agreements(scaled));
});

test("a step test holds back a loose residual test", () => {
  const { F, x0 } = rosenbrock;
  const loose = newtonDogleg(F, x0, { rtol: 0.5 });
  const tested = newtonDogleg(F, x0, { rtol: 0.5, stepTolerance: {} });
  expect(loose.residualNorm).toBeGreaterThan(0.1);
  expectClose(tested.x, [1, 1], 1e-3);
});
