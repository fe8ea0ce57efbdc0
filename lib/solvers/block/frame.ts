import type { Checks } from "../../checks.js";
import type { Monitor } from "../../core/monitor.js";
import type { Settings } from "../../core/options.js";
import type { Sides } from "../../core/preconditioner.js";
import { explain, type Stop } from "../../core/result.js";
import { powerOfTwoNear, ROUNDOFF } from "../../core/scalar.js";
import type { Vec } from "../../core/space.js";
import type { Iterate, LinearSystem } from "../../core/system.js";
import { type BlockOperator, type Blocks, blockOperator, recycle } from "./columns.js";
import { largest, unitsFor } from "./lanes.js";
import type { AnyShape, BlockResult, GivenColumns } from "./sides.js";

export type BlockSettings = Omit<Settings, "x0" | "errorAnalysis">;

const ROUNDING = "The residuals are at the level of rounding errors. Raise rtol.";

/** What a block method works with. */
export interface BlockContext {
  readonly blocks: Blocks;
  /** The operator, with the preconditioners around it. */
  readonly A: BlockOperator;
  readonly monitor: Monitor;
  /** Whether column j of this cycle is done once its residual has shrunk by this factor. */
  isContent(j: number, reduction: number): boolean;
  /** As `Monitor.step`, for the factor by which each column's residual has shrunk in this cycle. */
  step(reductions: readonly number[], correction?: Vec): boolean;
}

/** As a `Method`, with blocks for the residual and the correction. Columns leave as they converge. */
export interface BlockMethod<Own = unknown> {
  readonly name: string;
  readonly options: Checks<Own>;
  /** Cycles in which no column has a new best residual, before it counts as stagnated. */
  readonly patience: number;
  start(context: BlockContext, settings: BlockSettings & Own): (residual: Vec) => Vec;
}

/** One right-hand side, with its latest iterate and its best. */
export class Unknown {
  current: Iterate;
  best: Iterate;

  /** `r` holds the residual of `start`, and from then on that of the current iterate. */
  constructor(
    readonly system: LinearSystem,
    readonly r: Vec,
    start: Iterate,
  ) {
    this.best = this.current = start;
  }

  get relative(): number {
    return this.system.relative(this.current.residualNorm);
  }

  /** Takes over `x` as the current iterate. False, and no move, if it is not finite. */
  moveTo(x: Vec): boolean {
    const iterate = this.system.evaluate(x, this.r);
    if (!Number.isFinite(iterate.residualNorm)) {
      this.system.evaluate(this.current.x, this.r);
      recycle(x);
      return false;
    }
    const former = [this.current, this.best];
    this.current = iterate;
    if (iterate.residualNorm < this.best.residualNorm) this.best = iterate;
    for (const old of former) if (old !== this.best) recycle(old.x);
    return true;
  }

  returnToBest(): void {
    if (this.current === this.best) return;
    recycle(this.current.x);
    this.current = this.best;
    this.system.evaluate(this.best.x, this.r);
  }
}

/** What every block solver runs in: each column's true-residual test, restarts and the best iterates. */
export class BlockFrame {
  /** The columns of this cycle. */
  private active: Unknown[] = [];
  /** The share of its tolerance that a method aims at. */
  private margin = 1;

  constructor(
    private readonly blocks: Blocks,
    private readonly unknowns: readonly Unknown[],
    private readonly monitor: Monitor,
    private readonly settings: BlockSettings,
  ) {
    if (monitor.history.length === 0) monitor.history.push(largest(unknowns.map((u) => u.relative)));
  }

  run<Own>(method: BlockMethod<Own>, own: Own, sides: Sides): Stop {
    const { blocks, monitor, unknowns, settings } = this;
    if (unknowns.length === 0) return { status: "converged" };
    const A = blockOperator(unknowns[0].system.A.map, sides);
    const isContent = (j: number, reduction: number): boolean =>
      this.meets(this.active[j], reduction / this.margin);
    const step = (reductions: readonly number[], correction?: Vec): boolean =>
      monitor.step(largest(reductions.map((factor, j) => factor * this.active[j].relative)), correction) ||
      reductions.every((factor, j) => isContent(j, factor));
    const cycle = method.start({ blocks, A, monitor, isContent, step }, { ...settings, ...own });
    let failure: Stop | undefined;
    for (let idle = 0; ; ) {
      const active = unknowns.filter((unknown) => !this.meets(unknown, 1));
      this.active = active;
      if (active.length === 0) return { status: "converged" };
      const worst = largest(active.map((unknown) => unknown.relative));
      if (Number.isNaN(worst) || failure?.status === "non-finite") return { status: "non-finite" };
      if (monitor.limit) return monitor.limit;
      if (idle > 0 && this.atRoundingLevel()) return { status: "stagnated", reason: ROUNDING };
      if (idle >= method.patience) return failure ?? { status: "stagnated" };
      const before = active.map(({ best }) => best.residualNorm);
      monitor.begin(worst, worst, 0);
      const finite = this.improve(cycle, sides);
      failure = monitor.failure ?? (finite ? undefined : { status: "non-finite" });
      if (failure && !monitor.limit) for (const unknown of active) unknown.returnToBest();
      const enough = failure ? 0.99 : 1 - 1e-6;
      idle = active.some(({ best }, j) => best.residualNorm < enough * before[j]) ? 0 : idle + 1;
      this.margin = 0.5;
    }
  }

  /** The part of a result that the iterates and the `stop` give. */
  report(B: GivenColumns, stop: Stop): Omit<BlockResult<AnyShape>, "method" | "preconditioner"> {
    const { monitor, unknowns, blocks } = this;
    const last = stop.status === "converged" || this.settings.keep === "last";
    const iterates = unknowns.map(({ current, best }) => (last ? current : best));
    const columnResiduals = unknowns.map(({ system }, j) => system.relative(iterates[j].residualNorm));
    const relativeResidual = largest(columnResiduals);
    const x = B.answer(blocks.field, (column, j) => {
      const [{ scale, space }, { x }] = [unknowns[j].system, iterates[j]];
      space.store(scale === 1 ? x : space.copy(x, 1 / scale), column);
    });
    return {
      x,
      converged: stop.status === "converged",
      status: stop.status,
      message: explain(stop, monitor.iterations, relativeResidual),
      iterations: monitor.iterations,
      relativeResidual,
      columnResiduals,
      backwardError: largest(unknowns.map(({ system }, j) => backwardError(system, iterates[j]))),
      history: monitor.history,
      singlePrecisionIterations: 0,
      seconds: monitor.seconds,
    };
  }

  private meets({ system, current }: Unknown, factor: number): boolean {
    return factor * current.residualNorm <= system.tolerance(this.settings);
  }

  /** Runs one cycle on the active columns. False if an iterate was not finite. */
  private improve(cycle: (residual: Vec) => Vec, { left, right }: Sides): boolean {
    const { blocks, active, monitor } = this;
    const weights = unitsFor(active.map(({ system }) => system.bNorm));
    const common = largest(active.map(({ current }, j) => current.residualNorm / weights[j]));
    const units = weights.map((weight) => powerOfTwoNear(weight * powerOfTwoNear(common)));
    const width = active.length;
    const scaled = blocks.join(
      active.map(({ r }) => r),
      units.map((unit) => 1 / unit),
    );
    const residual = left ? blockOperator(left)(width).times(scaled) : scaled;
    const last = cycle(residual);
    const { snapshot, failure, reduction } = monitor;
    const passedBest = snapshot && (snapshot.reduction < reduction || failure);
    const corrections = passedBest ? [snapshot.correction, last] : [last];
    const finite = active.map((unknown, j) => {
      const { x } = unknown.current;
      const iterates = corrections.map((D) =>
        blocks.withColumns(D, j, 1, (d) => {
          const step = right ? right.times(d) : d;
          const next = x.space.sum([units[j], step], [1, x]);
          recycle(step);
          return next;
        }),
      );
      return iterates.map((next) => unknown.moveTo(next)).at(-1);
    });
    recycle(scaled, residual, last, snapshot?.correction ?? last);
    blocks.keepOnly(width);
    return finite.every(Boolean);
  }

  private atRoundingLevel(): boolean {
    // A large residual is no matter of rounding, even beside the huge x that a singular matrix gives.
    return this.active.every(
      ({ system, best }) =>
        system.relative(best.residualNorm) < 1e-4 && backwardError(system, best) < ROUNDOFF,
    );
  }
}

/** For an operator, ‖b‖ − ‖r‖ stands in for ‖A‖ ‖x‖, which is at least that. */
function backwardError({ A, bNorm }: LinearSystem, { x, residualNorm }: Iterate): number {
  const imageNorm = A.normBound ? A.normBound() * x.space.norm(x) : Math.max(bNorm - residualNorm, 0);
  return residualNorm === 0 ? 0 : residualNorm / ((imageNorm || 0) + bNorm);
}
