import type { Status } from "../core/result.js";
import type { Field, Vector } from "../matrix/vectors.js";

/** Why a nonlinear solve ended; "stopped" is by the option `until`. Later versions may add to the list. */
export type NonlinearStatus = Status | "stopped";

export interface Ending {
  readonly status: NonlinearStatus;
  /** Replaces the usual advice. */
  readonly reason?: string | undefined;
  /** No other method would do better, so none is to be tried. */
  readonly final?: boolean;
}

/** What happened in one step. A method fills in the fields that concern it. */
export interface NonlinearStep {
  /** ‖F‖ after the step. */
  residualNorm: number;
  stepNorm: number;
  innerIterations: number;
  evaluations: number;
  /** Trial points that were refused. */
  rejections: number;
  /** The fraction of the proposed step that was taken. */
  stepLength?: number;
  /** The relative residual η asked of the linear solve. */
  forcing?: number;
  /** For each GMRES cycle, its own estimate of ‖F + J s‖/‖F‖ and that ratio recomputed. */
  cycles?: { estimate: number; recomputed: number }[];
  /** The derivative of ‖F‖ along the unit vector of the Newton step. */
  slope?: number;
  /** The basis vector, counted from 0, that was blended into the step, and its weight. */
  modification?: { index: number; weight: number };
  /** The trust radius within which the step was taken. */
  radius?: number;
  /** The reduction of ‖F‖ over the one predicted. */
  agreement?: number;
  kind?: "newton" | "cauchy" | "steepest-descent" | "dogleg";
  /** ‖F + J s‖/‖F‖ at the Cauchy point. */
  cauchyResidual?: number;
  /** The secant pairs that qnIls used. */
  columns?: number;
  /** What the time steps were multiplied by. */
  timeStepFactor?: number;
}

export interface NonlinearResult<F extends Field = Field> {
  /** The solution; or, unconverged, the point of least ‖F‖. */
  x: Vector<F>;
  /** True only if F, evaluated at `x`, met the tolerance. */
  converged: boolean;
  status: NonlinearStatus;
  message: string;
  iterations: number;
  innerIterations: number;
  /** Calls of F, those for differences included. */
  evaluations: number;
  preconditionerBuilds: number;
  /** ‖F(x)‖. */
  residualNorm: number;
  /** ‖F(x)‖/‖F(x0)‖. */
  relativeResidual: number;
  /** The relative residual after k steps. */
  history: number[];
  steps: NonlinearStep[];
  /** The method, followed by any that it fell back on. */
  method: string;
  preconditioner: string;
  seconds: number;
}

export const NO_ROOT =
  "F may have no root, or none that can be reached from this start; x is the best point found.";

const WORDS: Record<Exclude<NonlinearStatus, "converged">, [what: string, advice: string]> = {
  "max-iterations": ["Reached maxIterations", "Raise it, or start nearer a root."],
  "time-limit": ["Reached timeLimit", "Pass x as x0 to go on."],
  aborted: ["Aborted", "Pass x as x0 to go on."],
  stopped: ["Stopped by until", "Pass x as x0 to go on."],
  stagnated: ["Stagnated", NO_ROOT],
  breakdown: ["Broke down", NO_ROOT],
  singular: ["The Jacobian looks singular: stopped", NO_ROOT],
  "non-finite": ["Met a NaN or an infinity", "No step from x, however short, gave finite values."],
};

export function explain({ status, reason }: Ending, iterations: number, residualNorm: number): string {
  const steps = `${iterations} iteration${iterations === 1 ? "" : "s"}`;
  const residual = `a residual norm of ${residualNorm.toExponential(1)}`;
  if (status === "converged") return `Converged in ${steps} to ${residual}.`;
  const [what, advice] = WORDS[status];
  return `${what} after ${steps}, with ${residual}. ${reason ?? advice}`;
}
