import type { Solver } from "../auto/solver.js";
import type { SolveResult } from "../core/result.js";
// Loading the library registers the classes that a solver is made of.
import "../index.js";

/** The worker's half of `AsyncSolver.solve`. */
export function solveWith(solver: Solver, ...args: Parameters<Solver["solve"]>): [SolveResult, Solver] {
  return [solver.solve(...args), solver];
}
