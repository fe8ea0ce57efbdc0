import { KrylovError, unlessAborted } from "../errors.js";
import { requireSquare } from "../matrix/matrix.js";
import { HermitianCheck } from "./hermitian.js";
import type { Method } from "./method.js";
import { Monitor } from "./monitor.js";
import type { Settings } from "./options.js";
import { keptPace } from "./precision.js";
import type { Preconditioning } from "./preconditioner.js";
import { explain, type SolveResult, type Stop } from "./result.js";
import { type InspectedCycle, Run } from "./run.js";
import { ROUNDOFF } from "./scalar.js";
import type { Vec } from "./space.js";
import type { Iterate, LinearSystem } from "./system.js";

/** How many times too large the residual `r` of an iterate still is; 1 or less means converged. */
export type Criterion = (iterate: Iterate, r: Vec) => number;

/** A cycle that leaves more than this of the residual has gained nothing. */
const NO_GAIN = 1 - 1e-12;

/** A cycle that ends in a failure must do better than this to be worth repeating. */
const GAIN_WORTH_A_FAILURE = 0.99;

/**
 * What every linear solver runs in: the true-residual test, restarts, the fall back from single
 * precision, the best iterate and the result. Several methods may run in turn, each from the best so far.
 */
export class Frame {
  readonly monitor: Monitor;
  /** May be replaced before a method runs. */
  criterion: Criterion;
  protected inspector: ((cycle: InspectedCycle) => void) | undefined;
  /** How far the method's own relative residual was from the true one, at the end of the last cycle. */
  protected gap: number | undefined;
  private extras: object | undefined;
  private readonly r: Vec;
  private current: Iterate;
  private best: Iterate;
  private singleIterations = 0;
  private gain = 0;
  private names = { method: "none", preconditioner: "none" };

  constructor(
    readonly system: LinearSystem,
    protected readonly settings: Settings,
    started?: number,
  ) {
    this.monitor = new Monitor(settings, started, system.space.clock);
    const tolerance = system.tolerance(settings);
    this.criterion = ({ residualNorm }) => (residualNorm === 0 ? 0 : residualNorm / tolerance);
    this.r = system.space.create();
    this.best = this.current = system.start(settings.x0, this.r);
    this.monitor.history.push(system.relative(this.current.residualNorm));
  }

  /** Iterates until the criterion is met, a limit is reached, or the method can do no more. */
  run<Own>(method: Method<Own>, settings: Settings & Own, preconditioning: Preconditioning): Stop {
    const { system } = this;
    if (!method.takesRectangular) requireSquare(system.A.map, method.name);
    if (system.space.field === "quaternion" && !method.takesQuaternions) {
      throw new KrylovError(
        "unsupported",
        `${method.name} takes real or complex data, not quaternions. Use gmres.`,
      );
    }
    this.names = { method: method.name, preconditioner: preconditioning.name };
    this.returnToBest();
    const run = new Run(system, this.monitor, method, settings, preconditioning, this.inspector);
    const check = method.needsHermitian
      ? new HermitianCheck(method.name, system.space, run.A, run.M)
      : undefined;
    this.monitor.guard = check && (() => check.watch(this.monitor));
    const stop = this.iterate(run, method.patience ?? 3);
    this.gain = Math.max(this.gain, run.A.gain);
    this.extras = run.extras();
    if (stop.status === "max-iterations" && settings.keep === "best" && this.monitor.iterations > 0) {
      return { ...stop, reason: check?.look()?.reason };
    }
    return (["stagnated", "breakdown", "singular"].includes(stop.status) && check?.look()) || stop;
  }

  private iterate<Own>(run: Run<Own>, patience: number): Stop {
    const { system, monitor, r } = this;
    let shortfall = this.criterion(this.current, r);
    if (shortfall <= 1) return { status: "converged" };
    if (Number.isNaN(shortfall)) return { status: "non-finite" };
    const reference = run.ownNorm(system.b, system.bNorm);
    const ownNorm = (): number => run.ownNorm(r, this.current.residualNorm);
    let norm = this.settings.x0 || monitor.iterations > 0 ? ownNorm() : reference;
    if (!(reference > 0 && reference < Infinity))
      return { status: reference === 0 ? "singular" : "non-finite" };
    const least = { norm, shortfall };
    let failure: Stop | undefined;
    let margin = 1;

    for (let idle = 0; idle < patience; ) {
      if (monitor.limit) return monitor.limit;
      const [before, stepsBefore, target] = [norm, monitor.iterations, margin / shortfall];
      const finite = this.accept(
        run.improve(this.current.x, r, this.current.residualNorm, norm / reference, target),
      );
      if (run.single) this.singleIterations += monitor.iterations - stepsBefore;
      shortfall = this.criterion(this.current, r);
      if (shortfall <= 1 && !this.inspector) return { status: "converged" };
      norm = ownNorm();
      this.gap = Math.abs(monitor.reduction * before - norm) / reference;
      if (shortfall <= 1) return { status: "converged" };

      if (run.single && (!finite || monitor.failure || !keptPace(monitor.reduction, norm / before))) {
        run.leaveSingle();
        if (this.returnToBest()) [shortfall, norm] = [this.criterion(this.current, r), ownNorm()];
        continue;
      }
      if (!finite || monitor.failure?.status === "non-finite") return { status: "non-finite" };
      failure = monitor.failure ?? (monitor.reduction <= target ? undefined : failure);
      if (monitor.hopeless || monitor.givesUp?.()) break;
      if (monitor.failure && norm > before && this.returnToBest()) {
        [shortfall, norm] = [this.criterion(this.current, r), ownNorm()];
      }
      // The method believed that it was done. Aiming a little lower saves a string of one-step cycles.
      if (monitor.reduction <= target) margin = 0.5;

      const enough = monitor.failure ? GAIN_WORTH_A_FAILURE : NO_GAIN;
      const gained = norm < enough * least.norm || shortfall < enough * least.shortfall;
      const unchanged = Math.abs(norm / before - 1) < 1 - NO_GAIN;
      // The same cycle would follow, except after a breakdown, when a method starts in another way.
      const repeats = unchanged && monitor.failure?.status !== "breakdown";
      idle = gained ? 0 : repeats ? patience : idle + 1;
      least.norm = Math.min(least.norm, norm);
      least.shortfall = Math.min(least.shortfall, shortfall);
    }
    return monitor.limit ?? failure ?? this.stagnation();
  }

  /** Makes the last finite one of `iterates` the current one. False if the very last is not finite. */
  private accept(iterates: Vec[]): boolean {
    let finite = true;
    for (const x of iterates) {
      const iterate = this.system.evaluate(x, this.r);
      finite = Number.isFinite(iterate.residualNorm);
      if (finite) this.moveTo(iterate);
      else x.space.recycle(x);
    }
    if (!finite) this.system.evaluate(this.current.x, this.r);
    return finite;
  }

  private moveTo(iterate: Iterate): void {
    const former = [this.current, this.best];
    this.current = iterate;
    if (iterate.residualNorm < this.best.residualNorm) this.best = iterate;
    for (const old of former) if (old !== this.best && old !== iterate) old.x.space.recycle(old.x);
  }

  private returnToBest(): boolean {
    if (this.current === this.best) return false;
    this.moveTo(this.best);
    this.system.evaluate(this.best.x, this.r);
    return true;
  }

  private stagnation(): Stop {
    const atRoundingLevel = this.backwardError(this.best) < 10 * ROUNDOFF;
    const reason =
      "The residual is at the level of rounding errors, so no x in double precision does much better. Raise rtol.";
    return { status: "stagnated", reason: atRoundingLevel ? reason : undefined };
  }

  private backwardError({ x, residualNorm }: Iterate): number {
    const { A, bNorm } = this.system;
    const imageNorm = (A.normBound?.() ?? this.gain) * x.space.norm(x);
    return residualNorm === 0 ? 0 : residualNorm / ((imageNorm || 0) + bNorm);
  }

  /** The result of the solve that ended with `stop`; thrown in an AbortError if it was aborted. */
  finish(stop: Stop): SolveResult {
    const last = stop.status === "converged" || this.settings.keep === "last";
    return unlessAborted(this.report(stop, last ? this.current : this.best), this.settings.signal);
  }

  protected report(stop: Stop, iterate: Iterate): SolveResult {
    const { system, monitor } = this;
    const relativeResidual = system.relative(iterate.residualNorm);
    return {
      x: system.export(iterate.x),
      converged: stop.status === "converged",
      status: stop.status,
      message: explain(stop, monitor.iterations, relativeResidual),
      iterations: monitor.iterations,
      relativeResidual,
      backwardError: this.backwardError(iterate),
      history: monitor.history,
      ...this.names,
      singlePrecisionIterations: this.singleIterations,
      seconds: monitor.seconds,
      ...this.extras,
    };
  }
}
