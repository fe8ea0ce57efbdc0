// What LSQR and LSMR share: damping, and the second way to converge.
import { analyseAnswer } from "../analysis/forward-error.js";
import { Spectrum } from "../analysis/spectrum.js";
import { nonNegative, withDefault } from "../checks.js";
import { Bidiagonalisation, type Goal } from "../core/bidiagonal.js";
import { dampedSystem } from "../core/damped.js";
import { Frame } from "../core/frame.js";
import type { Context, Method } from "../core/method.js";
import type { Settings } from "../core/options.js";
import type { SolveResult, Stop } from "../core/result.js";
import { powerOfTwoNear } from "../core/scalar.js";
import type { Vec } from "../core/space.js";
import type { Iterate, LinearSystem } from "../core/system.js";
import { KrylovError } from "../errors.js";
import { defineDriver, type LinearSolver } from "./define.js";

export interface LeastSquaresOptions {
  /** Minimises ‖b − A x‖² + damp² ‖x‖². Default 0. */
  damp?: number;
}

export interface LeastSquaresExtras {
  /** ‖Aᴴ r‖/(‖A‖ ‖r‖), recomputed from `x`, with ‖A‖₂ estimated from below. With `damp`, A is [A; damp I]. */
  normalResidual: number;
}

type Own = Required<LeastSquaresOptions>;

/** A cycle aims a little past the goal, since its recurrences are not quite the truth. */
const MARGIN = 0.9;

class LeastSquaresFrame extends Frame {
  /** What the latest iterate still lacks. */
  goal: Goal = { residual: 0, gradient: 0 };
  private norm = 0;

  constructor(
    private readonly original: LinearSystem,
    protected override readonly settings: Settings & Own,
    started: number,
  ) {
    super(settings.damp > 0 ? dampedSystem(original, settings.damp) : original, settings, started);
    const byResidual = this.criterion;
    this.criterion = (iterate, r) => {
      const residual = byResidual(iterate, r);
      if (!(residual > 1)) return residual;
      const normal = this.normalResidual(iterate, r);
      const gradient = normal && normal / settings.rtol;
      this.goal = { residual: MARGIN / residual, gradient: MARGIN / gradient };
      return Math.min(residual, gradient);
    };
  }

  protected override report(stop: Stop, iterate: Iterate): SolveResult & LeastSquaresExtras {
    const { original, system, settings } = this;
    const r = system.space.create();
    system.evaluate(iterate.x, r);
    const normalResidual = this.normalResidual(iterate, r);
    const residualNorm = system.space.withPart(r, 0, original.space.length, (top) => top.space.norm(top));
    const result = { ...super.report(stop, { x: iterate.x, residualNorm }), normalResidual };
    // x solves exactly a least-squares problem whose A is this near (Stewart).
    if (normalResidual < result.backwardError) result.backwardError = normalResidual;
    if (result.converged && residualNorm > system.tolerance(settings)) {
      result.message += ` That is the least-squares solution: ‖Aᴴ r‖/(‖A‖ ‖r‖) is ${normalResidual.toExponential(1)}.`;
    }
    if (settings.errorAnalysis) {
      const spectrum = new Spectrum(original, settings.errorAnalysis.sigmaMin);
      const answer = { x: iterate.x, status: stop.status, damp: settings.damp };
      result.errorAnalysis = analyseAnswer(original, spectrum, answer, settings);
    }
    return result;
  }

  private normalResidual({ residualNorm }: Iterate, r: Vec): number {
    if (residualNorm === 0) return 0;
    const { space, domain, A } = this.system;
    const gainOfAdjoint = (y: Vec): number => {
      const norm = space.norm(y);
      const unit = powerOfTwoNear(norm);
      return norm && domain.norm(A.map.adjointTimes(space.copy(y, 1 / unit))) / (norm / unit);
    };
    return space.temporarily(() =>
      domain.temporarily(() => {
        // One step of the power method. An estimate from below can only make the test stricter.
        this.norm ||= gainOfAdjoint(A.map.times(domain.random(1)));
        const gain = gainOfAdjoint(r);
        return gain && gain / Math.max(this.norm, gain);
      }),
    );
  }
}

/** The public function of a method that finds its correction on a bidiagonalisation. */
export function defineLeastSquares(
  name: string,
  cycle: (context: Context, process: Bidiagonalisation) => Vec,
): LinearSolver<LeastSquaresOptions, LeastSquaresExtras> {
  return defineDriver<LeastSquaresOptions, Own, LeastSquaresExtras>(
    name,
    { damp: withDefault(0, nonNegative) },
    (system, settings, preconditioning, started) => {
      const { rows, cols } = system.A.map;
      if (preconditioning.left && (rows !== cols || settings.damp > 0)) {
        throw new KrylovError(
          "invalid-argument",
          `A left preconditioner would change which x is best, so ${name} takes only a right one here.`,
        );
      }
      const frame = new LeastSquaresFrame(system, settings, started);
      const method: Method = {
        name,
        options: {},
        takesRectangular: true,
        start: (context) => (residual) =>
          cycle(context, new Bidiagonalisation(context, residual, frame.goal)),
      };
      return frame.finish(frame.run(method, settings, preconditioning));
    },
  );
}
