import type { Solver } from "../auto/solver.js";
// Loading the library registers the classes that a solver is made of.
import "../index.js";

/** The worker's half of `AsyncSolver.solve`. */
export function solveWith(solver: Solver, ...args: Parameters<Solver["solve"]>): [unknown, Solver] {
  return [solver.solve(...args), solver];
}
