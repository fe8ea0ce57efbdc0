import type { SolveResult } from "../core/result.js";
import { Scope } from "../core/scope.js";
import type { LinearSolver } from "../solvers/define.js";
import type { Attempts } from "./attempt.js";
import { namedMethod, readSolveOptions, type SolveOptions } from "./options.js";
import { Strategy } from "./strategy.js";

export type { SolveOptions };

function solveAny(A: unknown, b: unknown, options?: unknown): SolveResult {
  const started = performance.now();
  const named = namedMethod(options);
  if (named) return named(A, b);
  const { settings, constraints } = readSolveOptions(options, "solve");
  return Scope.run(
    (scope) =>
      scope.use(new Strategy(A, constraints, settings.preconditioner, 1)).solve(b, settings, started),
    settings.threads,
  );
}

/**
 * Solves A x = b. It takes the plan that it expects to be cheapest, moves to a stronger one if that is
 * slow, and lists what it tried in `attempts`, which is missing only when a method is named.
 */
export const solve = solveAny as LinearSolver<SolveOptions, Partial<Attempts>>;
