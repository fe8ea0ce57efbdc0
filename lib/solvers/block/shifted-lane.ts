import type { IterationSettings } from "../../core/options.js";
import type { Scalar } from "../../core/scalar.js";
import type { SmallMatrix } from "../../core/small/matrix.js";
import type { Vec } from "../../core/space.js";
import type { LinearSystem } from "../../core/system.js";
import { type Blocks, recycle } from "./columns.js";
import { type Lane, largest, normsIn, type Task } from "./lanes.js";
import {
  lastRows,
  type Modification,
  type Projection,
  padded,
  project,
  resolve,
  sideBySide,
} from "./projected.js";

/** A shift whose residual has grown by this is better solved alone. */
const RUNAWAY = 1e6;
/** The share of the tolerance that is aimed at, which leaves room for rounding. */
const MARGIN = 0.9;
/** Estimates below this no longer follow the true residual. */
const FLOOR = 1e-17;

interface Member {
  readonly shift: Scalar;
  readonly X: Vec;
  /** Its residual is V₁ C. */
  C: SmallMatrix;
  residual: number;
  least: number;
  /** The cycles that it has led since its least residual. */
  idle: number;
}

/** What a cycle that ended now would do for a shift. */
interface Outcome {
  readonly member: Member;
  readonly Y: SmallMatrix;
  /** The new residual is V u G. */
  readonly G: SmallMatrix;
  readonly residual: number;
  readonly content: boolean;
}

/** All the shifts of one lane's columns. Their residuals stay in one block's span, so one basis serves them. */
export class ShiftedLane {
  private readonly members: Member[];

  /** Column j is worked on divided by `units[j]`. */
  constructor(
    private readonly blocks: Blocks,
    private readonly lane: Lane,
    private readonly systems: readonly LinearSystem[],
    private readonly units: readonly number[],
    shifts: readonly Scalar[],
    private readonly settings: IterationSettings,
  ) {
    const B = blocks.join(
      systems.map(({ b }) => b),
      units.map((unit) => 1 / unit),
    );
    const C = lane.process.start(B);
    recycle(B);
    this.members = shifts.map((shift) => ({ shift, X: B.space.zeros(), C, residual: 1, least: 1, idle: 0 }));
  }

  /** Yields the relative residual of the shift that lags most. One that leads `patience` idle cycles is dropped. */
  *run(modify: Modification, patience: number): Task<number> {
    const { process } = this.lane;
    let active = this.members.toSorted((a, b) => a.shift.re - b.shift.re);
    while (active.length > 0 && process.canGrow) {
      const seed = active.reduce((a, b) => (b.residual > a.residual ? b : a));
      let [stop, watched] = [false, seed];
      let projection: Projection | undefined;
      while (process.canGrow && !stop) {
        if (!process.extend()) return;
        projection = project(process, modify, seed.shift);
        let [lagging]: (Outcome | undefined)[] = this.outcomes(projection, [watched]);
        const { residual } = lagging;
        if (lagging.content) lagging = this.outcomes(projection, active).find(({ content }) => !content);
        watched = lagging?.member ?? watched;
        const figure = lagging?.residual ?? residual;
        stop = yield Number.isFinite(figure) ? figure : watched.residual;
        if (!lagging) break;
      }
      if (!projection) return;
      seed.idle++;
      const going = this.update(this.outcomes(projection, active)).filter(
        ({ member }) => member.idle < patience,
      );
      if (stop || going.length === 0 || process.next === 0) break;
      const N = process.restartFrom(projection.u);
      for (const { member, G } of going) member.C = N.times(G);
      active = going.map(({ member }) => member);
    }
  }

  /** Hands over the solutions for shift i, each with its system. */
  solutions(i: number): [LinearSystem, Vec][] {
    const { blocks, units } = this;
    const { X } = this.members[i];
    const found = this.systems.map((system, j): [LinearSystem, Vec] => [
      system,
      blocks.withColumns(X, j, 1, (x) => blocks.column.copy(x, units[j])),
    ]);
    recycle(X);
    return found;
  }

  private outcomes(projection: Projection, members: readonly Member[]): Outcome[] {
    const { K, u } = projection;
    const { systems, units, settings } = this;
    const shifts = members.map(({ shift }) => shift);
    const all = resolve(projection, shifts, padded(K.rows, sideBySide(members.map(({ C }) => C))));
    return members.map((member, k) => {
      const Y = all.block(0, k * member.C.cols, K.rows, member.C.cols);
      const G = lastRows(Y, u.cols);
      const norms = normsIn(this.lane, u.times(G)).map((norm, j) => (norm * units[j]) / systems[j].bNorm);
      const goal = (system: LinearSystem): number => MARGIN * system.relative(system.tolerance(settings));
      const content = norms.every((norm, j) => norm <= Math.max(goal(systems[j]), FLOOR));
      return { member, Y, G, residual: Y.isFinite() ? largest(norms) : Number.NaN, content };
    });
  }

  /** Updates every X in one pass over the basis. Returns the outcomes of the shifts that should go on. */
  private update(outcomes: readonly Outcome[]): Outcome[] {
    const sound = outcomes.filter(({ residual }) => residual < RUNAWAY);
    if (sound.length === 0) return [];
    this.lane.process.addTo(
      sound.map(({ member }) => member.X),
      sideBySide(sound.map(({ Y }) => Y)),
    );
    for (const { member, residual } of sound) {
      member.residual = residual;
      if (residual < 0.9999 * member.least) [member.least, member.idle] = [residual, 0];
    }
    return sound.filter(({ content }) => !content);
  }
}
