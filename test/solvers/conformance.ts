// What the tests that every solver must pass have in common.
import { SparseMatrix, solve } from "krylov";
import { expect } from "vitest";
import * as support from "../support/index.js";
import { grid, residualOf } from "../support/index.js";
import { HERMITIAN, LEAST_SQUARES, NEEDS_ADJOINT, SOLVERS } from "./support.js";

export const EVERY_SOLVER = [...SOLVERS, ["solve", solve]];
export const rtol = 1e-10;

const SYMMETRIC = {
  T: [
    [4, 1, 0],
    [1, 5, 1],
    [0, 1, 6],
  ],
  t: [6, 14, 20],
};

/** Systems that suit the solver of this name: T x = t of order 3, T as the sparse A, and a grid G. */
export function casesFor(name) {
  const hermitian = HERMITIAN.includes(name);
  const { T, t } = hermitian ? SYMMETRIC : support;
  const A = SparseMatrix.from(T);
  const G = grid(hermitian ? 0 : 0.5);

  /** `apply` alone, or with the adjoint of M for a method that needs one. */
  const operator = (apply, M = A) =>
    NEEDS_ADJOINT.includes(name)
      ? { rows: M.rows, cols: M.cols, apply, applyAdjoint: (x) => M.multiplyAdjoint(x) }
      : apply;

  /** Converged with a small residual, or else says why not, with an x no worse than zero. */
  function expectHonest(result, M, b) {
    const residual = residualOf(M, result.x, b);
    expect(residual).toBeLessThanOrEqual(result.converged && !LEAST_SQUARES.includes(name) ? 1e-8 : 1);
    expect(result.relativeResidual).toBeCloseTo(residual, 9);
    expect(result.history).toHaveLength(result.iterations + 1);
    expect(result.history.every(Number.isFinite)).toBe(true);
  }

  return { hermitian, T, t, A, G, operator, expectHonest };
}
