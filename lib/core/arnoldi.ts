import type { Basis, Column } from "./basis.js";
import { GramSchmidt } from "./gram-schmidt.js";
import type { LinearMap } from "./linear-map.js";
import type { Settings } from "./options.js";
import type { Space, Vec } from "./space.js";

/** The Arnoldi process A V = V H̄, as the sequence of the columns of H̄. */
export class Arnoldi implements Iterable<Column> {
  private readonly basis: Basis;
  private readonly steps: number;

  constructor(
    space: Space,
    private readonly A: LinearMap,
    { restart, orthogonalization }: Pick<Settings, "restart" | "orthogonalization">,
  ) {
    this.basis = new GramSchmidt(space, orthogonalization);
    this.steps = Math.min(restart, space.dimension);
  }

  /** Begins a new basis with `first`, which it takes over, and returns its norm. */
  start(first: Vec): number {
    return this.basis.start(first);
  }

  /** Ends at the restart length, or when the subspace is invariant. */
  *[Symbol.iterator](): Iterator<Column> {
    for (let step = 0; step < this.steps; step++) {
      const column = this.basis.extend(this.A);
      yield column;
      if (!(column.below > 0)) return;
    }
  }

  /** V y, as a new vector. */
  combine(y: readonly number[]): Vec {
    return this.basis.combine(y);
  }

  /** The length of the multiple of v_j that was given to A. */
  protected storedLength(j: number): number {
    return this.basis.storedLength(j);
  }
}
