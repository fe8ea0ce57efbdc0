import type { IterationSettings } from "./options.js";
import type { Status, Stop } from "./result.js";
import type { Space, Vec } from "./space.js";

/** Below this length a copy costs less than the call that makes it. */
const SHORT_VECTOR = 4096;

/** No cycle aims lower than this, so that the squares in its recurrences stay far from underflow. */
const LEAST_TARGET = 2 ** -200;

/** Once an updated residual has grown by this, rounding has cost the iterate every digit. */
const DIVERGED = 2 ** 53;

/** A cycle's recurrences are checked against the truth after this many steps, and whenever their number has doubled. */
const FIRST_AUDIT = 32;

export interface Snapshot {
  readonly correction: Vec;
  readonly reduction: number;
}

/** Counts a method's steps, reports them, and tells it when to stop. */
export class Monitor {
  readonly history: number[] = [];
  iterations = 0;
  /** What the method reported in this cycle, if it could not go on. */
  failure: Stop | undefined;
  /** The factor by which the method believes that this cycle has reduced the residual. */
  reduction = 1;
  /** The best correction that the method has shown in this cycle. */
  snapshot: Snapshot | undefined;
  /** The best of those whose true residual has been computed. */
  audited: Snapshot | undefined;
  /** A correction to be tried as well as the cycle's last, whatever the method believes of either. */
  fallback: Vec | undefined;
  /** The norm of the true residual that a correction leaves in this cycle. */
  trueNorm: ((correction: Vec) => number) | undefined;
  /** Asked after each step; true abandons the method. */
  givesUp: (() => boolean) | undefined;
  /** Asked after each step for a reason why the method cannot succeed. */
  guard: (() => Stop | undefined) | undefined;
  /** Whether `failure` is one that no restart can cure. */
  hopeless = false;

  private startNorm = 1;
  private startRelative = 1;
  private target = 0;
  private auditedSnapshot: Snapshot | undefined;
  private iterationsBefore = 0;

  constructor(
    private readonly settings: IterationSettings,
    readonly started = performance.now(),
    private readonly clock?: Space["clock"],
  ) {}

  get seconds(): number {
    return this.clock?.seconds ?? (performance.now() - this.started) / 1000;
  }

  /** The limit that has been reached, if any. */
  get limit(): Stop | undefined {
    if (this.settings.signal?.aborted) return { status: "aborted" };
    if (this.iterations >= this.settings.maxIterations) return { status: "max-iterations" };
    const { timeLimit } = this.settings;
    if (timeLimit < Infinity && this.seconds >= timeLimit) return { status: "time-limit" };
    return undefined;
  }

  get stepsLeft(): number {
    return this.settings.maxIterations - this.iterations;
  }

  /** Starts a cycle from a residual of this `norm`, which `history` calls `relative`. It is to shrink by `target`. */
  begin(norm: number, relative: number, target: number): void {
    this.startNorm = norm;
    this.startRelative = relative;
    this.aimAt(target);
    this.reduction = 1;
    this.failure = undefined;
    this.hopeless = false;
    this.snapshot = this.audited = this.fallback = undefined;
    this.iterationsBefore = this.iterations;
    if (this.iterations === 0) this.history[0] = relative;
  }

  /** For a method that measures residuals in a norm of its own: that norm of the cycle's first one. */
  measureFrom(norm: number): void {
    this.startNorm = norm;
  }

  /** For a method that has a second way to finish: the factor by which the residual alone would have to shrink. */
  aimAt(target: number): void {
    this.target = Math.max(target, LEAST_TARGET);
  }

  /** Whether a residual of this norm would end the cycle. */
  isContent(norm: number): boolean {
    return norm <= this.target * this.startNorm;
  }

  /**
   * Records one iteration and returns true if the cycle must end. A method whose residuals can rise
   * passes its `correction` so far, so that a failed solve can return a good one.
   */
  step(norm: number, correction?: Vec): boolean {
    if (!Number.isFinite(norm)) return this.fail("non-finite");
    this.reduction = norm / this.startNorm;
    const relativeResidual = this.reduction * this.startRelative;
    this.history.push(relativeResidual);
    this.iterations++;
    this.settings.onProgress?.({ iteration: this.iterations, relativeResidual });
    if (this.isContent(norm) || this.limit) return true;
    if (correction && this.wantsSnapshot(correction.space))
      this.offer(correction.space.copy(correction), norm);
    const obstacle = this.guard?.();
    if (obstacle) return this.abandon(obstacle.status, obstacle.reason);
    if (correction && this.reduction > DIVERGED) {
      return this.fail(
        "breakdown",
        "The residual grew without bound. Use gmres, or a stronger preconditioner.",
      );
    }
    if (this.givesUp?.()) return this.fail("stagnated");
    return correction !== undefined && this.isAuditDue && this.audit(correction);
  }

  get isAuditDue(): boolean {
    const steps = this.iterations - this.iterationsBefore;
    return steps >= FIRST_AUDIT && (steps & (steps - 1)) === 0;
  }

  /**
   * Returns true if the cycle must end, because a true residual has left its estimate behind: that of the
   * snapshot if it is new, else that of `latest`. Short recurrences go on reporting progress when rounding has
   * parted them from their iterate.
   */
  audit(latest: Vec): boolean {
    if (!this.trueNorm) return false;
    const steps = this.iterations - this.iterationsBefore;
    const isNew = this.snapshot !== this.auditedSnapshot;
    this.auditedSnapshot = this.snapshot;
    const { correction, reduction: believed } = (isNew && this.snapshot) || {
      correction: latest,
      reduction: this.reduction,
    };
    const reduction = this.trueNorm(correction) / this.startNorm;
    const best = this.audited?.reduction ?? 1;
    if (reduction < best) {
      if (this.audited) latest.space.recycle(this.audited.correction);
      this.audited = { correction: latest.space.copy(correction), reduction };
    }
    // A quasi-residual may be too small by the root of the number of steps. That is no excuse while the truth
    // soars, or makes little headway long after exact arithmetic would have finished.
    const suspect =
      reduction > Math.max(1, 5 * best) || (reduction >= 0.9 * best && steps > 4 * latest.space.dimension);
    if (reduction <= (suspect ? 5 : 10 * Math.sqrt(steps)) * believed) return false;
    const reason = "Rounding errors overtook the method, as they do when A is singular or nearly so.";
    return (reduction < 1 && !suspect) || this.fail("breakdown", reason);
  }

  /** Reports that the method cannot go on; `reason` replaces the usual advice. Returns true, as `step` would. */
  fail(status: Status, reason?: string): true {
    this.failure = { status, reason };
    return true;
  }

  /** As `fail`, when a restart would meet the same obstacle. */
  abandon(status: Status, reason?: string): true {
    this.hopeless = true;
    return this.fail(status, reason);
  }

  /** Whether the latest step is enough of a gain to be worth a pass over memory. */
  wantsSnapshot(space: Space): boolean {
    const gainWorthACopy = space.dimension < SHORT_VECTOR ? 1 : 0.5;
    return this.reduction < gainWorthACopy * (this.snapshot?.reduction ?? 1);
  }

  /** Takes over `correction`, whose residual has this norm, as the best of the cycle so far. */
  offer(correction: Vec, norm: number): void {
    if (this.snapshot) correction.space.recycle(this.snapshot.correction);
    this.snapshot = { correction, reduction: norm / this.startNorm };
  }
}
