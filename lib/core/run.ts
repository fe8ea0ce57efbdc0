import { compose, type LinearMap, Rescaled } from "./linear-map.js";
import type { ArnoldiCycle, Cycle, Method } from "./method.js";
import type { Monitor } from "./monitor.js";
import type { Settings } from "./options.js";
import { SINGLE_REDUCTION, startsInSingle } from "./precision.js";
import type { Sides } from "./preconditioner.js";
import { powerOfTwoNear } from "./scalar.js";
import type { Space, Vec } from "./space.js";
import type { LinearSystem } from "./system.js";

/** A finished cycle, with the factors that turn the method's sizes into the caller's. */
export interface InspectedCycle extends ArnoldiCycle {
  readonly preconditioned: boolean;
  /** The method's A is the caller's times this, apart from preconditioners. */
  readonly operatorScale: number;
  /** A residual and a correction of norm 1 to the method have these norms to the caller. */
  readonly residualUnit: number;
  readonly correctionUnit: number;
}

/**
 * One method at work on one system. It stands between the true system and the one that the method
 * sees, which is preconditioned, scaled, and perhaps in single precision.
 */
export class Run<Own> {
  readonly A: Rescaled;
  private readonly left: LinearMap | undefined;
  private readonly right: LinearMap | undefined;
  readonly M: LinearMap | undefined;
  /** A as the method sees it. */
  private readonly seen: LinearMap;
  private readonly kept: Vec[] = [];
  private space: Space;
  private cycle: Cycle;
  private unit = 1;

  constructor(
    private readonly system: LinearSystem,
    private readonly monitor: Monitor,
    private readonly method: Method<Own>,
    private readonly settings: Settings & Own,
    sides: Sides,
    private readonly inspector?: (cycle: InspectedCycle) => void,
  ) {
    const [left, right] = [sides.left, sides.right].map((side) => side && new Rescaled(side));
    this.A = new Rescaled(system.A.map);
    if (method.appliesPreconditioner) this.M = right ? compose(undefined, right, left) : left;
    else [this.left, this.right] = [left, right];
    this.seen = compose(this.left, this.A, this.right);
    this.space = system.space.related(system.space.length, startsInSingle(system, sides, method, settings));
    this.cycle = this.startMethod();
  }

  get single(): boolean {
    return this.space.single;
  }

  extras(): object | undefined {
    return this.cycle.extras?.();
  }

  /** Moves to double precision for good. */
  leaveSingle(): void {
    this.space.clear();
    this.kept.length = 0;
    this.space = this.system.space;
    this.cycle = this.startMethod();
  }

  /** The norm of a residual as the method sees it: after the left preconditioner, if there is one. */
  ownNorm(r: Vec, norm: number): number {
    if (!this.left) return norm;
    const { space } = r;
    const unit = powerOfTwoNear(norm);
    const { left } = this;
    return (
      space.temporarily(() => space.norm(left.times(space.copy(r, 1 / unit)))) *
      (unit / powerOfTwoNear(this.system.bNorm))
    );
  }

  /**
   * Runs one cycle from `x`, whose residual `r` has this `norm`, is `relative` in the history, and is to
   * shrink by `target`. Returns the new iterate, after any from earlier in the cycle that may be better.
   */
  improve(x: Vec, r: Vec, norm: number, relative: number, target: number): Vec[] {
    const { space, monitor, kept } = this;
    const unit = powerOfTwoNear(norm);
    this.unit = unit;
    const iterates: Vec[] = [];
    const work = (): void => {
      const residual = this.ownResidual(r);
      monitor.begin(
        this.left ? space.norm(residual) : norm / unit,
        relative,
        this.single ? Math.max(target, SINGLE_REDUCTION) : target,
      );
      monitor.trueNorm = (correction) =>
        space.temporarily(() => this.seen.residual(this.ownResidual(r), correction, space.create()));
      const last = this.cycle(residual);
      const { snapshot, audited, fallback } = monitor;
      if (fallback) iterates.push(this.corrected(x, fallback, unit));
      if (audited && monitor.reduction > target) iterates.push(this.corrected(x, audited.correction, unit));
      const passedBest = snapshot && (snapshot.reduction < monitor.reduction || monitor.failure);
      for (const correction of passedBest ? [snapshot.correction, last] : [last]) {
        iterates.push(this.corrected(x, correction, unit));
      }
      kept.push(...iterates);
    };
    space.temporarily(() => space.related(this.A.cols).temporarily(work, kept), kept);
    kept.length -= iterates.length;
    return iterates;
  }

  /** A copy of `r` as the method sees it. */
  private ownResidual(r: Vec): Vec {
    const scaled = this.space.copy(r, 1 / this.unit);
    return this.left?.times(scaled) ?? scaled;
  }

  private corrected(x: Vec, correction: Vec, unit: number): Vec {
    const next = x.space.copy(this.right?.times(correction) ?? correction, this.A.factor);
    x.space.set(next, [unit, next], [1, x]);
    return next;
  }

  private startMethod(): Cycle {
    const { space, seen: A, M, monitor, kept } = this;
    const inspect = this.inspector && ((cycle: ArnoldiCycle) => this.inspect(cycle));
    return this.method.start(
      { space, domain: space.related(A.cols), A, M, monitor, kept, inspect },
      this.settings,
    );
  }

  private inspect(cycle: ArnoldiCycle): void {
    const { space, left, right } = this;
    const stretch = right ? space.norm(right.times(cycle.correction)) / space.norm(cycle.correction) || 1 : 1;
    const residualUnit = this.unit / this.system.scale;
    this.inspector?.({
      ...cycle,
      preconditioned: Boolean(left ?? right),
      operatorScale: this.A.factor,
      residualUnit,
      correctionUnit: residualUnit * this.A.factor * stretch,
    });
  }
}
