// Algorithm 4.1 of Haelterman, Degroote, Van Heule and Vierendeels, "On the similarities between the
// quasi-Newton inverse least squares method and GMRes".
import {
  boolean,
  type Checks,
  integerOrInfinity,
  numberWhere,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import type { Vec } from "../core/space.js";
import type { Field, FieldOf, VectorLike } from "../matrix/vectors.js";
import { type NonlinearFunction, runCall } from "./call.js";
import {
  NONLINEAR_CHECKS,
  type NonlinearFrame,
  type NonlinearOptions,
  type NonlinearSettings,
  Patience,
} from "./frame.js";
import { LINE_SEARCH_CHECKS } from "./newton/options.js";
import { NewtonStrategy } from "./newton/strategy.js";
import { relaxation } from "./qn-ils-linear.js";
import { Secants } from "./quasi-newton/secants.js";
import type { Ending, NonlinearResult } from "./result.js";
import { dot } from "./support/entrywise.js";

export interface QnIlsOptions<F extends Field = Field> extends NonlinearOptions<F> {
  /** The secant pairs kept. Default 50. */
  window?: number;
  /** ω in the plain step x + ω F(x). Default: 1, unless the first step shows that to be far off. */
  relaxation?: number;
  /** Old pairs go when less than this share of a new one is independent of them. Default 1e-8. */
  filter?: number;
  /** Whether to go on with Newton's method when it stalls. Default true. */
  fallback?: boolean;
}

interface Settings extends NonlinearSettings {
  window: number;
  relaxation: number | undefined;
  filter: number;
  fallback: boolean;
}

const CHECKS: Checks<Settings> = {
  ...NONLINEAR_CHECKS,
  window: withDefault(50, integerOrInfinity(1)),
  relaxation: optional(relaxation),
  filter: withDefault(
    1e-8,
    numberWhere("a number from 0 to below 1", (share) => share >= 0 && share < 1),
  ),
  fallback: withDefault(true, boolean),
};

/** A step that raises ‖F‖ by more than this over the best so far is shortened. */
const BLOW_UP = 1e4;
const MOST_REJECTIONS = 40;

function iterate(frame: NonlinearFrame, settings: Settings): Ending {
  const { system, current, best } = frame;
  const { space } = system;
  const secants = new Secants(space, settings.window, settings.filter);
  const patience = new Patience(20 + 2 * Math.min(settings.window, space.dimension), 0.99);
  let omega = settings.relaxation ?? 1;

  const step = (): Ending | undefined => {
    const columns = secants.count;
    const direction = secants.step(current.F, omega);
    let [point, stepLength, rejections] = [system.trial(current, direction), 1, 0];
    while (!(point.norm <= BLOW_UP * best.norm)) {
      if (++rejections > MOST_REJECTIONS)
        return { status: point.norm < Infinity ? "stagnated" : "non-finite" };
      stepLength /= point.norm < Infinity ? 10 : 2;
      system.discard(point);
      point = system.trial(current, direction, stepLength);
    }
    const dx = space.sum([1, point.x], [-1, current.x]);
    const dr = space.sum([1, point.F], [-1, current.F]);
    if (settings.relaxation === undefined && columns === 0) {
      // The multiple of the identity that best explains the first secant.
      const length = space.norm(dr);
      const fitted = -dot(space.copy(dr, 1 / length), dx) / length;
      const farOff = point.norm > current.norm || Math.abs(fitted) > 100;
      if (farOff && Number.isFinite(fitted) && fitted !== 0) omega = fitted;
    }
    secants.append(dx, dr);
    frame.accept(point, { stepNorm: space.norm(dx), rejections, stepLength, columns });
    return frame.ending ?? (patience.isExhaustedBy(point.norm) ? { status: "stagnated" } : undefined);
  };

  let { ending } = frame;
  while (!ending) {
    const kept: Vec[] = [];
    ending = space.temporarily(() => {
      const reached = step();
      kept.push(...secants.vectors);
      return reached;
    }, kept);
  }
  secants.clear();
  return ending;
}

/**
 * Solves F(x) = 0 with one evaluation of F a step, by the quasi-Newton inverse least squares method, which is
 * Anderson acceleration of x ← x + ω F(x). For a fixed point of G, pass F(x) = G(x) − x.
 */
export function qnIls<X extends VectorLike>(
  F: NonlinearFunction<X>,
  x0: X,
  options?: QnIlsOptions<FieldOf<X>>,
): NonlinearResult<FieldOf<X>>;
export function qnIls(F: unknown, x0: unknown, options?: unknown): NonlinearResult {
  return runCall("qnIls", CHECKS, x0, options, ({ settings, unknowns, begin }) => {
    const frame = begin(unknowns.residual(F, "F"));
    const ending = iterate(frame, settings);
    if (ending.final || !settings.fallback) return frame.finish(ending);
    const defaults = readOptions(LINE_SEARCH_CHECKS, {}, "newtonGmres");
    frame.moveTo(frame.best);
    frame.methods.push("newtonGmres");
    return frame.finish(new NewtonStrategy(unknowns, defaults).runLineSearch(frame, defaults));
  });
}
