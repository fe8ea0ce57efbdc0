import type { FieldOf, VectorLike } from "../matrix/vectors.js";
import { type Call, type NonlinearFunction, runCall } from "./call.js";
import {
  LINE_SEARCH_CHECKS,
  type LineSearchOptions,
  type LineSearchSettings,
  type NewtonOptions,
} from "./newton/options.js";
import { NewtonStrategy } from "./newton/strategy.js";
import type { NonlinearResult } from "./result.js";

/**
 * Solves F(x) = 0 by inexact Newton steps with a line search; it needs only the values of F. Choquet and
 * Erhel, "Newton-GMRES Algorithm Applied to Compressible Flows".
 */
export function newtonGmres<X extends VectorLike>(
  F: NonlinearFunction<X>,
  x0: X,
  options?: NewtonOptions<FieldOf<X>> & LineSearchOptions,
): NonlinearResult<FieldOf<X>>;
export function newtonGmres(F: unknown, x0: unknown, options?: unknown): NonlinearResult {
  return runCall("newtonGmres", LINE_SEARCH_CHECKS, x0, options, (call) => runNewtonGmres(F, call));
}

export function runNewtonGmres(
  F: unknown,
  { settings, unknowns, begin }: Call<LineSearchSettings>,
): NonlinearResult {
  const strategy = new NewtonStrategy(unknowns, settings);
  const frame = begin(unknowns.residual(F, "F"));
  return frame.finish(strategy.runLineSearch(frame, settings), strategy.preconditioner);
}
