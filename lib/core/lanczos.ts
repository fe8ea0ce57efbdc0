import type { Column, Direction } from "./basis.js";
import { pushReal } from "./interleaved.js";
import type { LinearMap } from "./linear-map.js";
import { hypot } from "./scalar.js";
import type { Space, Vec } from "./space.js";

export const INDEFINITE_PRECONDITIONER =
  "The preconditioner is not positive definite, as this method needs. Use another, or gmres.";

/** Measures a Lanczos process's vectors in the inner product of M⁻¹, or of its negative if that is definite. */
export class LanczosMeasure {
  /** Whether vᴴ M⁻¹ v has been zero or has changed its sign. */
  indefinite = false;
  /** The Euclidean norm of the latest vector. */
  norm = 0;
  private definiteness = 0;

  constructor(protected readonly M: LinearMap | undefined) {}

  /** The columns of V and of Z = M⁻¹ V along a vector of this Euclidean norm. */
  protected measure(vector: Vec, norm: number): [v: Direction, z: Direction] {
    this.norm = norm;
    const v = { vector, length: norm };
    if (!this.M) return [v, v];
    const z = vector.space.create();
    const square = this.M.applyAndDots(vector, z, [vector]).products[0];
    this.definiteness ||= Math.sign(square);
    if (norm > 0 && this.definiteness * square <= 0) this.indefinite = true;
    const length = Math.sqrt(Math.abs(square));
    return [
      { vector, length },
      { vector: z, length: this.definiteness * length },
    ];
  }
}

/**
 * The Lanczos process A Z = V T̄ for a Hermitian A, where Z = M⁻¹ V and Vᴴ Z = I. It keeps only the
 * latest vectors, each stored times its length.
 */
export class Lanczos extends LanczosMeasure {
  /** The latest column of V. */
  v: Direction;
  /** The latest column of Z. */
  z: Direction;
  private before: Direction | undefined;
  private spare: Vec[] = [];
  private size = 0;

  /** Takes over `first`. */
  constructor(
    private readonly space: Space,
    private readonly A: LinearMap,
    M: LinearMap | undefined,
    first: Vec,
  ) {
    super(M);
    [this.v, this.z] = this.measure(first, space.norm(first));
  }

  /** The nonzero end of the next column of T̄. The `z` from before the call stays valid until the next. */
  extend(): Column {
    const { space, v, z, before } = this;
    for (const old of this.spare) space.recycle(old);
    const w = space.create();
    const alpha = this.A.applyAndDots(z.vector, w, [z.vector]).products[0] / z.length / z.length;
    const norm = before
      ? space.set(
          w,
          [1 / z.length, w],
          [-alpha / v.length, v.vector],
          [-v.length / before.length, before.vector],
        )
      : space.set(w, [1 / z.length, w], [-alpha / v.length, v.vector]);
    if (before) space.recycle(before.vector);
    this.spare = this.M ? [z.vector] : [];
    this.before = v;
    [this.v, this.z] = this.measure(w, norm);

    const entries: number[] = [];
    if (before) pushReal(space.parts, entries, v.length);
    pushReal(space.parts, entries, alpha);
    this.size = Math.max(this.size, hypot(alpha, this.v.length));
    const noise = 10 * space.roundoff * this.size;
    return { entries, below: this.v.length <= noise ? 0 : this.v.length, noise };
  }
}
