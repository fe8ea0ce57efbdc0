import type { Column, Direction } from "../core/basis.js";
import { LanczosMeasure } from "../core/lanczos.js";
import type { LinearMap } from "../core/linear-map.js";
import { hypot } from "../core/scalar.js";
import type { Space, Term, Vec } from "../core/space.js";
import { structured } from "../native/structured.js";

/** conj(x), as a new vector. */
export function conjugated(x: Vec): Vec {
  const y = x.space.create();
  structured.conjugate(x.id, y.id);
  return y;
}

/**
 * The Lanczos process A conj(Z) = V T̄ for Aᵀ = `sign` A, where Z = M⁻¹ V and Vᴴ Z = I for a Hermitian positive
 * definite M. T has a complex diagonal and real neighbours. Each vector is stored times its length.
 */
export class ConjugateLanczos extends LanczosMeasure {
  /** The latest column of V. */
  v: Direction;
  private asymmetric = false;
  private z: Direction;
  private before: { v: Direction; z: Direction } | undefined;
  private size = 0;

  /** Takes over `first`. */
  constructor(
    private readonly space: Space,
    private readonly A: LinearMap,
    M: LinearMap | undefined,
    private readonly sign: number,
    first: Vec,
  ) {
    super(M);
    [this.v, this.z] = this.measure(first, space.norm(first));
  }

  /** The nonzero end of the next column of T̄, and the column of conj(Z) that gave it, for the caller to recycle. */
  extend(): { column: Column; direction: Direction } {
    const { space, v, z, before } = this;
    const [w, mirror] = [space.create(), conjugated(z.vector)];
    const product = this.A.applyAndDots(mirror, w, before ? [z.vector, before.z.vector] : [z.vector]);
    const alpha = space.scalar(product, 0).over(z.length).over(z.length);
    const above = this.sign * v.length;
    const terms: Term[] = [
      [1 / z.length, w],
      [alpha.over(-v.length), v.vector],
    ];
    if (before) terms.push([-above / before.v.length, before.v.vector]);
    [this.v, this.z] = this.measure(w, space.set(w, ...terms));
    this.size = Math.max(this.size, hypot(alpha.abs, this.v.length));
    if (before) {
      // Symmetry says what this entry is, up to rounding errors that a short v has magnified.
      const measured = space.scalar(product, 1).over(z.length).over(before.z.length);
      if (measured.minus(above).abs > 1e-6 * this.size * (this.size / v.length)) this.asymmetric = true;
      for (const old of [before.v, before.z]) space.recycle(old.vector);
    }
    this.before = { v, z };

    const entries = [above, 0]
      .slice(0, before ? space.parts : 0)
      .concat([alpha.re, alpha.im].slice(0, space.parts));
    const noise = 10 * space.roundoff * this.size;
    return {
      column: { entries, below: this.v.length <= noise ? 0 : this.v.length, noise },
      direction: { vector: mirror, length: z.length },
    };
  }

  /** Whether M has turned out not to be definite, or the recurrence not to hold. */
  get flaw(): "indefinite" | "asymmetric" | undefined {
    return this.indefinite ? "indefinite" : this.asymmetric ? "asymmetric" : undefined;
  }
}
