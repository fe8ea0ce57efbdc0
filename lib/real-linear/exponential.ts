// The antilinear exponential of Huhtanen and Perämäki, section 4.3, in steps of time that each have a basis.
import { finiteNumber, integer, readOptions, withDefault } from "../checks.js";
import { Arnoldi } from "../core/arnoldi.js";
import { Monitor } from "../core/monitor.js";
import type { OperatorLike } from "../core/operator.js";
import { ITERATION_CHECKS, type IterationOptions } from "../core/options.js";
import type { SolveResult, Status } from "../core/result.js";
import { ROUNDOFF } from "../core/scalar.js";
import { Scope } from "../core/scope.js";
import { singularValues } from "../core/small/decompositions.js";
import { SmallMatrix } from "../core/small/matrix.js";
import { unlessAborted } from "../errors.js";
import { type ComplexArray, packFinite, type VectorLike } from "../matrix/vectors.js";
import { bindAntilinear, RealLinearMap } from "./antilinear.js";

const NAME = "antilinearExp";

export interface AntilinearExpOptions extends IterationOptions {
  /** Default 1; it may be negative. */
  time?: number;
  /** The size of the basis for one step in time. Default 20. */
  restart?: number;
}

export interface AntilinearExpResult
  extends Pick<SolveResult<"complex">, "x" | "converged" | "status" | "message" | "iterations" | "seconds"> {
  /** The time at which the solution is `x`. It falls short of the one asked for unless `converged`. */
  time: number;
  /** The sum of the estimates of each step's relative error. */
  errorEstimate: number;
}

const CHECKS = {
  ...ITERATION_CHECKS,
  time: withDefault(1, finiteNumber),
  restart: withDefault(20, integer(5, 1000)),
};

/** The most that ‖H‖ times a step may be. The Taylor series then loses under two digits to cancellation. */
const LONGEST_STEP = 4;

/** y(t) of y′ = H̄ conj(y) from e₁. Its last entry does not feed back, and so estimates the error of the rest. */
function flow(H: SmallMatrix, t: number): SmallMatrix {
  let term = SmallMatrix.identity(H.rows, "complex", 1);
  let y = term;
  for (let k = 1; k <= H.rows || term.frobeniusNorm() > ROUNDOFF * y.frobeniusNorm(); k++) {
    term = H.times(term.block(0, 0, H.cols, 1).conjugate()).scaled(t / k);
    y = y.plus(term);
  }
  return y;
}

/** The longest step up to `left`, of those tried, whose relative error is within `rate` for each unit of time. */
function stepWithin(
  H: SmallMatrix,
  left: number,
  rate: number,
): { step: number; y: number[]; error: number } {
  const longest = Math.sign(left) * Math.min(Math.abs(left), LONGEST_STEP / singularValues(H)[0]);
  for (let step = longest; ; step *= 0.7) {
    const y = flow(H, step);
    const error = y.get(H.cols, 0).abs / y.frobeniusNorm();
    if (error <= Math.max(rate * Math.abs(step), ROUNDOFF))
      return { step, y: y.column(0).slice(0, -2), error };
  }
}

/**
 * z(time) of z′ = M conj(z), z(0) = b. Huhtanen and Perämäki, "Orthogonal polynomials of the R-linear generalized
 * minimal residual method", section 4.3.
 */
export function antilinearExp(
  M: OperatorLike<"complex">,
  b: VectorLike,
  options?: AntilinearExpOptions,
): AntilinearExpResult {
  const settings = readOptions(CHECKS, options, NAME);
  const monitor = new Monitor(settings);
  const start = packFinite(b, "b");
  return Scope.run((scope) => {
    const { M: operator, space } = bindAntilinear(scope, M, start, NAME);
    const z = space.load(start);
    let [left, errorEstimate] = [settings.time, 0];

    const advance = (norm: number): Status | undefined => {
      const restart = settings.restart;
      const arnoldi = new Arnoldi(space, new RealLinearMap(operator.map), {
        restart,
        orthogonalization: "cgs2",
      });
      // Dividing twice by the root keeps the factor finite for a subnormal norm.
      const [unit, factor] = [space.copy(z), 1 / Math.sqrt(norm)];
      for (let k = 0; k < 2; k++) space.set(unit, [factor, unit]);
      arnoldi.start(unit);
      for (const { below } of arnoldi) {
        if (!Number.isFinite(below)) return "non-finite";
        monitor.step(errorEstimate);
        const cutShort = below > 0 && arnoldi.columns.length < Math.min(restart, space.length);
        if (cutShort && monitor.limit) return monitor.limit.status;
      }
      const H = SmallMatrix.hessenberg("complex", arnoldi.columns);
      if (!H.isFinite()) return "non-finite";
      const rate = Math.max(settings.rtol, settings.atol / norm) / Math.abs(settings.time);
      const { step, y, error } = stepWithin(H, left, rate);
      const next = arnoldi.combine(y);
      if (!Number.isFinite(space.set(next, [norm, next]))) return "non-finite";
      space.set(z, [1, next]);
      left -= step;
      errorEstimate += error;
      return undefined;
    };

    let status: Status | undefined;
    while (!status) {
      const norm = space.norm(z);
      if (norm === 0) left = 0;
      status = left === 0 ? "converged" : (monitor.limit?.status ?? space.temporarily(() => advance(norm)));
    }
    const { iterations, seconds } = monitor;
    const time = settings.time - left;
    const converged = status === "converged";
    const reached = `time ${time} in ${iterations} iterations`;
    const message = converged
      ? `Reached ${reached}.`
      : `Stopped (${status}) at ${reached}; x is the solution there.`;
    const result = {
      x: space.toVector(z) as ComplexArray,
      converged,
      status,
      message,
      iterations,
      time,
      errorEstimate,
      seconds,
    };
    return unlessAborted(result, settings.signal);
  }, settings.threads);
}
