import {
  boolean,
  type Checks,
  integerOrInfinity,
  invalid,
  nonNegative,
  oneOf,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import { ITERATION_CHECKS, type IterationOptions } from "../core/options.js";
import { Scope } from "../core/scope.js";
import { unlessAborted } from "../errors.js";
import type { RealVectorLike } from "../matrix/vectors.js";
import { InteriorPoint, type QpSettings } from "./qp/interior-point.js";
import { FORMS, QP_PRECONDITIONERS } from "./qp/kkt.js";
import { objectiveOf, type Program, type QuadraticProgram, readProgram } from "./qp/program.js";
import { explain, type QpResult, type QpStatus } from "./qp/result.js";
import { diagonalMatrix } from "./support/blocks.js";
import { type Entries, entries, filled } from "./support/entrywise.js";

export interface QpOptions extends IterationOptions {
  /** The relative gap, stationarity and infeasibility that count as converged. Default 1e-8. */
  rtol?: number;
  /** Interior-point steps. Default 200. */
  maxIterations?: number;
  /** Which multipliers stay unknowns of GMRES: all, only the equalities', or ("auto") all but the bounds'. */
  form?: (typeof FORMS)[number];
  /** How much of Q is factorised with the constraints. "auto" begins with its diagonal, and takes all if need be. */
  preconditioner?: (typeof QP_PRECONDITIONERS)[number];
  /** The diagonal of an operator Q, for the preconditioner. Default: its mean, estimated. */
  diagonalOfQ?: number | RealVectorLike;
  /** Treat each equality as two inequalities, which costs more steps. Default false. */
  splitEqualities?: boolean;
  /** "ones" starts all slacks and multipliers at 1, whatever the program's scale. Default "auto". */
  start?: "auto" | "ones";
  /** The relative residual asked of each linear solve. Default 1e-10. */
  innerRtol?: number;
  /** GMRES steps for one linear system. Default 200. */
  maxInnerIterations?: number;
}

const CHECKS: Checks<QpSettings & { splitEqualities: boolean; diagonalOfQ: Entries | undefined }> = {
  ...ITERATION_CHECKS,
  maxIterations: withDefault(200, integerOrInfinity(0)),
  form: withDefault("auto", oneOf(FORMS)),
  preconditioner: withDefault("auto", oneOf(QP_PRECONDITIONERS)),
  diagonalOfQ: optional(entries),
  splitEqualities: withDefault(false, boolean),
  start: withDefault("auto", oneOf(["auto", "ones"])),
  innerRtol: withDefault(1e-10, nonNegative),
  maxInnerIterations: withDefault(200, integerOrInfinity(1)),
};

/**
 * A falling ray makes a program unbounded only if it is feasible, and a stall may hide that it is not.
 * Looking for the feasible point nearest the origin, which has no ray, settles both.
 */
function diagnose(status: QpStatus, { objective, constraints }: Program, failed: InteriorPoint): QpStatus {
  if (!["unbounded", "stagnated", "non-finite"].includes(status) || failed.assessment.feasible) return status;
  const { space } = objective.c;
  const nearest = objectiveOf(diagonalMatrix(space.scope, filled(space, 1)), space.zeros());
  const { rtol, timeLimit, signal } = failed.settings;
  const settings = readOptions(CHECKS, { rtol: Math.max(rtol, 1e-8), timeLimit, signal }, "solveQp");
  const found = new InteriorPoint(nearest, constraints, settings, failed.monitor.started).run();
  return found === "infeasible" || found === "aborted" ? found : status;
}

/**
 * Minimises xᵀ Q x/2 + cᵀ x under linear constraints, by a predictor-corrector interior-point method with
 * GMRES inside. Nenna and Grassi, "Using GMRES in a Constraint Optimization Algorithm".
 */
export function solveQp(program: QuadraticProgram, options?: QpOptions): QpResult {
  const started = performance.now();
  const settings = readOptions(CHECKS, options, "solveQp");
  return Scope.run((scope) => {
    const read = readProgram(scope, program, settings.splitEqualities, settings.diagonalOfQ);
    if (settings.preconditioner === "full" && !read.objective.entries) {
      throw invalid("Q", 'a matrix when preconditioner is "full"', program.Q);
    }
    const method = new InteriorPoint(read.objective, read.constraints, settings, started);
    const status = diagnose(method.run(), read, method);
    const { best, monitor } = method;
    const { objective, gap, stationarity, infeasibility, error } = method.assessment;
    return unlessAborted(
      {
        x: best.x.space.toVector(best.x) as QpResult["x"],
        objective,
        converged: status === "converged",
        status,
        message: explain(status, monitor.iterations, error),
        multipliers: read.multipliers(best.l),
        iterations: monitor.iterations,
        innerIterations: method.innerIterations,
        relativeResidual: error,
        gap,
        stationarity,
        infeasibility,
        history: monitor.history,
        steps: method.steps,
        method: "solveQp",
        preconditioner: method.kkt.preconditioner,
        seconds: monitor.seconds,
      },
      settings.signal,
    );
  }, settings.threads);
}
