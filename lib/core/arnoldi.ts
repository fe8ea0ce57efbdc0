import { invalid } from "../checks.js";
import type { Basis, Column, Direction, Expansion } from "./basis.js";
import { GramSchmidt } from "./gram-schmidt.js";
import { Householder } from "./householder.js";
import type { LinearMap } from "./linear-map.js";
import type { Settings } from "./options.js";
import { isLarge, LONGEST_FAST_CYCLE } from "./precision.js";
import { SStep } from "./s-step.js";
import type { Space, Vec } from "./space.js";

export interface ArnoldiSettings extends Pick<Settings, "restart" | "orthogonalization"> {
  /** Makes each vector orthogonal to only this many before it. The columns of H̄ then lack their zero tops. */
  readonly window?: number;
  /** A is fixed and its products are cheap, so a basis may take several before it is asked for their columns. */
  readonly mayRunAhead?: boolean;
}

export function makeBasis(space: Space, settings: ArnoldiSettings): Basis {
  const { orthogonalization, window = Infinity, restart, mayRunAhead } = settings;
  if (mayRunAhead && orthogonalization === "auto" && isLarge(space) && restart <= LONGEST_FAST_CYCLE) {
    return new SStep(space, restart);
  }
  if (orthogonalization !== "householder") return new GramSchmidt(space, orthogonalization, window);
  if (window === Infinity) return new Householder(space);
  throw invalid("orthogonalization", "a form of Gram-Schmidt in a method with a window", orthogonalization);
}

/** The Arnoldi process A V = V H̄, as the sequence of the columns of H̄. */
export class Arnoldi implements Iterable<Column> {
  /** The norm of the first vector, and the columns made since. */
  beta = 0;
  columns: Column[] = [];
  private readonly steps: number;

  constructor(
    readonly space: Space,
    readonly A: LinearMap,
    settings: ArnoldiSettings,
    private readonly basis: Basis = makeBasis(space, settings),
  ) {
    // Only a basis that is orthogonal throughout must end with the dimension.
    const truncated = (settings.window ?? Infinity) < space.dimension;
    this.steps = Math.min(settings.restart, truncated ? Infinity : space.dimension);
  }

  /** Begins a new basis with `first`, which it takes over, and returns its norm. */
  start(first: Vec): number {
    this.columns = [];
    this.beta = this.basis.start(first);
    return this.beta;
  }

  /** Ends at the restart length, or when the subspace is invariant. */
  *[Symbol.iterator](): Iterator<Column> {
    for (let step = 0; step < this.steps; step++) {
      const column = this.basis.extend(this.A);
      this.columns.push(column);
      yield column;
      if (!(column.below > 0)) return;
    }
  }

  /** V y, as a new vector. */
  combine(y: readonly number[]): Vec {
    return this.basis.combine(y);
  }

  /** V y before it is summed, so that several such sums can be formed in one pass. */
  expand(y: readonly number[]): Expansion {
    const { parts } = this.space;
    const stored = this.basis.expand?.(y);
    if (stored) return stored;
    const directions = Array.from({ length: y.length / parts }, (_, j) => ({ ...this.direction(j) }));
    return {
      terms: directions.map(({ vector }) => vector),
      coefficients: y.map((part, k) => part / directions[Math.floor(k / parts)].length),
    };
  }

  /** Column j of V. */
  direction(j: number): Direction {
    return this.basis.direction(j);
  }

  /** All of V: one vector more than there are columns, unless the subspace is invariant. */
  directions(): Direction[] {
    const count = this.columns.length + Number(this.columns.at(-1)?.below !== 0);
    return Array.from({ length: count }, (_, j) => {
      // A basis may form a vector only when it is read.
      const { vector, length } = this.direction(j);
      return { vector, length };
    });
  }
}
