import { expect } from "vitest";
import { norm } from "../support/index.ts";

/** ‖F(x)‖, computed here. */
export function residualNorm(F, x) {
  const y = new Float64Array(x.length);
  return norm(F(x.slice(), y) ?? y);
}

export function expectRoot(F, result, tolerance = 1e-8) {
  expect(result.status, result.message).toBe("converged");
  expect(residualNorm(F, result.x)).toBeLessThanOrEqual(tolerance);
}

export const counts = (result) => [result.iterations, result.innerIterations, result.evaluations];

/** Newton steps and evaluations exactly; GMRES steps, which rounding moves, to a tenth. */
export function expectCounts(result, [steps, inner, evaluations]) {
  expect(result.converged).toBe(true);
  expect([result.iterations, result.evaluations]).toEqual([steps, evaluations]);
  expectNear(result.innerIterations, inner, 0.1);
}

export function expectNear(value, expected, share) {
  expect(Math.abs(value / expected - 1), `${value} against ${expected}`).toBeLessThanOrEqual(share);
}

export const largestError = (x, exact) =>
  x.reduce((most, value, i) => Math.max(most, Math.abs(value - exact[i])), 0);

export const rosenbrock = {
  F: ([a, b]) => [10 * (b - a * a), 1 - a],
  jacobian: ([a]) => [
    [-20 * a, 10],
    [-1, 0],
  ],
  x0: [-1.2, 1],
};

/** The papers' methods, without what the library adds to them. */
export const PLAIN = { augment: 0, preconditioner: "none", fallback: false };
