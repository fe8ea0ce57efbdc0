import { Scope } from "../../core/scope.js";
import type { Vec } from "../../core/space.js";
import type { NonlinearFrame, Patience, StepReport } from "../frame.js";
import type { ChangingPreconditioner } from "../preconditioning.js";
import type { Ending } from "../result.js";
import { filled, magnitudeAtLeast, over } from "../support/entrywise.js";
import type { Point } from "../system.js";
import type { Reach } from "./differences.js";
import { type ForcingRule, forcingTerm, type LastStep } from "./forcing.js";
import type { Jacobians } from "./jacobian.js";
import { type InnerSettings, LinearModel, type ModelStep } from "./model.js";

/** A step that has been accepted. */
export interface Advance extends ModelStep {
  readonly point: Point;
  readonly report: Omit<StepReport, "stepNorm">;
}

/** Finds the next point from the linear model at the present one. */
export interface Globalization {
  advance(model: LinearModel): Advance | Ending;
}

/** Converged also needs ‖W s‖/n < 1 of the last step s, where W = diag(1/(rtol |x| + atol)). */
export interface StepTolerance {
  rtol: number;
  atol: number;
}

/** The independent parts of a Newton method. */
export interface NewtonParts {
  readonly jacobians: Jacobians;
  readonly reach: Reach;
  readonly forcing: ForcingRule;
  readonly globalization: Globalization;
  readonly preconditioner: ChangingPreconditioner;
  readonly inner: InnerSettings;
  readonly patience: Patience;
  readonly stepTolerance?: StepTolerance | undefined;
}

const AT_ROUNDING_LEVEL: Ending = {
  status: "stagnated",
  reason:
    "The Newton step is lost in the rounding of x, so no point nearby does much better. Raise atol, or scale F.",
  final: true,
};

/** Inexact Newton steps from the frame's current point. */
export function newtonLoop(frame: NonlinearFrame, parts: NewtonParts): Ending {
  const { system, current } = frame;
  const { space } = system;
  let last: LastStep | undefined;
  let idleAtRounding = 0;

  const step = (scope: Scope, k: number): Ending | undefined => {
    const J = parts.jacobians(scope, system, current, parts.reach);
    if (!J) return { status: "non-finite", reason: "The Jacobian is not finite at the last iterate." };
    const forcing = forcingTerm(parts.forcing, k, last, frame.tolerance / current.norm);
    const model = new LinearModel(frame, current, J, forcing, parts.preconditioner, parts.inner);
    const spent = system.evaluations + frame.innerIterations;
    const advance = parts.globalization.advance(model);
    const lost = isLostInRounding(model);
    if ("status" in advance) {
      frame.settled ||= lost;
      return frame.ending ?? (lost ? AT_ROUNDING_LEVEL : advance);
    }

    const { point, s, r, report } = advance;
    last = {
      forcing: model.forcing,
      reduction: point.norm / current.norm,
      predicted: space.norm(r) / current.norm,
      modelError: space.set(space.create(), [1, point.F], [-1, r]) / current.norm,
      work: system.evaluations + frame.innerIterations - spent,
    };
    if (parts.stepTolerance) frame.settled = isShort(s, point.x, parts.stepTolerance);
    if (lost && last.reduction > 0.9) idleAtRounding++;
    frame.accept(point, { stepNorm: space.norm(s), forcing: model.forcing, cycles: model.cycles, ...report });
    if (idleAtRounding > 2) return frame.ending ?? AT_ROUNDING_LEVEL;
    return frame.ending ?? (parts.patience.isExhaustedBy(point.norm) ? { status: "stagnated" } : undefined);
  };

  let { ending } = frame;
  for (let k = 0; !ending; k++) ending = Scope.run((scope) => space.temporarily(() => step(scope, k)));
  return ending;
}

function isLostInRounding({ newtonStep, at }: LinearModel): boolean {
  const { space } = at.x;
  return newtonStep?.met === true && space.norm(newtonStep.s) <= 100 * space.roundoff * space.norm(at.x);
}

function isShort(s: Vec, x: Vec, { rtol, atol }: StepTolerance): boolean {
  const { space } = x;
  const allowed = space.sum([rtol, magnitudeAtLeast(x, space.zeros())], [atol, filled(space, 1)]);
  return space.norm(over(s, allowed)) < space.dimension;
}
