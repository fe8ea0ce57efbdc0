import fc from "fast-check";
import { expect, test } from "vitest";
import { multiply, norm, numbersOf, relativeDistance, residualOf, vectorOf } from "../support/index.js";
import { COMPLEX_SYMMETRIC, exactSystem, HERMITIAN, LEAST_SQUARES, SOLVERS } from "./support.js";

const cases = fc.record({
  n: fc.integer({ min: 1, max: 14 }),
  seed: fc.integer({ min: 1, max: 2 ** 30 }),
  condition: fc.constantFrom(2, 1e2, 1e6, 1e11),
  field: fc.constantFrom("real", "complex"),
  scaleA: fc.constantFrom(2 ** -42, 1, 2 ** -600, 2 ** 500),
  scaleX: fc.constantFrom(1, 2 ** -380, 2 ** 400),
  start: fc.constantFrom(0, 0.5, -30),
  options: fc.record({
    rtol: fc.constantFrom(1e-3, 1e-8, 1e-13, 0),
    maxIterations: fc.constantFrom(3, 150),
    restart: fc.constantFrom(5, 30),
    preconditioner: fc.constantFrom("none", "none", "jacobi"),
    side: fc.constantFrom("left", "right"),
    orthogonalization: fc.constantFrom("auto", "mgs", "householder"),
  }),
});

test.each(SOLVERS)("%s keeps its promises on random systems", (name, method) => {
  let [converged, bounded] = [0, 0];
  const property = fc.property(cases, ({ start, options, ...shape }) => {
    const { A, x: exact } = exactSystem({
      ...shape,
      hermitian: HERMITIAN.includes(name),
      symmetric: COMPLEX_SYMMETRIC.includes(name),
    });
    const b = vectorOf(multiply(A, exact), shape.field);
    const x0 = vectorOf(
      numbersOf(exact).map((part, k) => start * part * (k % 3)),
      shape.field,
    );
    const windowed = /^(dq|quasi)/.test(name) && options.orthogonalization === "householder";
    const result = method(A, b, {
      ...options,
      ...(windowed && { orthogonalization: "cgs2" }),
      x0: start ? x0 : undefined,
      errorAnalysis: true,
    });
    const { x, errorAnalysis } = result;
    expect(numbersOf(x).every(Number.isFinite)).toBe(true);

    // The library's residual and this one are each rounded.
    const rounding = (1e-15 * shape.n * 2 ** 42 * shape.scaleA * norm(x)) / norm(b);
    const residual = residualOf(A, x, b);
    expect(residual).toBeLessThanOrEqual(residualOf(A, x0, b) * (1 + 1e-12) + rounding);
    if (result.converged && residual > options.rtol + rounding) {
      expect(LEAST_SQUARES).toContain(name);
      const image = multiply(A, x);
      const r = numbersOf(b).map((part, k) => (part - image[k]) / norm(b));
      const gradient = norm(multiply(A, vectorOf(r, shape.field), true)) / (2 ** 42 * shape.scaleA);
      expect(gradient).toBeLessThanOrEqual(options.rtol * residual + rounding);
    }
    converged += result.converged;

    const error = relativeDistance(x, exact);
    if (errorAnalysis.forwardErrorBound === null) return;
    bounded++;
    expect(errorAnalysis.forwardErrorBound).toBeGreaterThanOrEqual(error * norm(exact));
    expect(errorAnalysis.relativeForwardError.value).toBeGreaterThanOrEqual(error);
    const last = errorAnalysis.steps.at(-1);
    if (last?.kind === "bound" && result.converged)
      expect(last.total).toBeGreaterThanOrEqual(error * norm(exact));
  });
  const numRuns = Number(process.env.KRYLOV_PROPERTY_RUNS ?? 80);
  fc.assert(property, { seed: 2024, numRuns });
  expect(converged).toBeGreaterThan(numRuns / 5);
  expect(bounded).toBeGreaterThan(0.9 * numRuns);
});
