// Baker, Jessup and Manteuffel, "A Technique for Accelerating the Convergence of Restarted GMRES".
import { Arnoldi } from "../../core/arnoldi.js";
import type { Column } from "../../core/basis.js";
import { compose, LinearMap } from "../../core/linear-map.js";
import type { Space, Vec } from "../../core/space.js";

/** A direction z with J z. */
export interface Pair {
  readonly z: Vec;
  readonly image: Vec;
}

/** J M for its first `steps` products; after them, the known images of other directions. */
class Augmented extends LinearMap {
  private taken = 0;

  constructor(
    private readonly map: LinearMap,
    private readonly steps: number,
    private readonly pairs: readonly Pair[],
  ) {
    super(map.rows, map.cols, map.field, false);
  }

  apply(v: Vec, y: Vec): void {
    const pair = this.pairs[this.taken++ - this.steps];
    // A basis vector is stored times some length, which its product must share.
    if (pair) y.space.set(y, [v.space.norm(v), pair.image]);
    else this.map.apply(v, y);
  }

  applyAdjoint(v: Vec, y: Vec): void {
    this.map.applyAdjoint(v, y);
  }
}

/**
 * One cycle's basis for J M, followed by the corrections of earlier cycles, which make up for much of
 * what a restart forgets. It combines to a step in the unknowns themselves.
 */
export class AugmentedArnoldi extends Arnoldi {
  /** Row 0 of H̄: entry j is −1 times the derivative of the residual's norm along M v_j. */
  readonly firstRow: number[] = [];

  constructor(
    private readonly domain: Space,
    J: LinearMap,
    private readonly M: LinearMap | undefined,
    private readonly krylovSteps: number,
    private readonly pairs: readonly Pair[],
  ) {
    const restart = krylovSteps + pairs.length;
    super(domain, new Augmented(compose(undefined, J, M), krylovSteps, pairs), {
      restart,
      orthogonalization: "auto",
    });
  }

  override *[Symbol.iterator](): Iterator<Column> {
    for (const column of { [Symbol.iterator]: () => super[Symbol.iterator]() }) {
      this.firstRow.push(column.entries[0]);
      yield column;
    }
  }

  override combine(y: readonly number[]): Vec {
    const combination = super.combine(y.slice(0, this.krylovSteps));
    const step = this.M && y.length > 0 ? this.M.times(combination) : combination;
    const rest = y.slice(this.krylovSteps).map((c, k) => [c, this.pairs[k].z] as const);
    if (rest.length > 0) this.domain.set(step, [1, step], ...rest);
    return step;
  }
}
