// The arithmetic of the bordering recurrences: polynomials of rising degree, and their sums against moments.
import type { Scalar } from "../core/scalar.js";
import type { Space, Vec } from "../core/space.js";

/** Lengths are rounded up to a multiple of this, so that few spaces are needed. */
const GRAIN = 256;

/** A coefficient, a polynomial, and whether that is first multiplied by its variable. */
export type Summand = readonly [coefficient: number | Scalar, polynomial: Vec, shifted?: boolean];

/** A polynomial is a vector with a zero before its coefficients, so that a shift is only another view of it. */
export class Polynomials {
  /** The polynomials in use have at most this many coefficients. */
  size = 1;
  private readonly made: Vec[] = [];
  private readonly spare: Vec[] = [];

  /** `space` is one longer than the longest polynomial. `moments` holds their conjugates, with zeros to spare. */
  constructor(
    private readonly space: Space,
    private readonly moments: Vec,
  ) {}

  private get length(): number {
    return Math.min(GRAIN * Math.ceil(this.size / GRAIN), this.space.length - 1);
  }

  /** Σ vᵢ moments[offset + i]. */
  moment(v: Vec, offset: number): Scalar {
    const { space, moments, length } = this;
    return moments.space.withPart(moments, offset, length, (c) =>
      space.withPart(v, 1, length, (part) => part.space.dot(c, part)),
    );
  }

  sum(...summands: Summand[]): Vec {
    const { space, length } = this;
    // A spare one has zeros beyond any length used so far.
    const result = this.spare.pop() ?? space.zeros();
    this.made.push(result);
    const gather = (terms: (readonly [number | Scalar, Vec])[]): number => {
      if (terms.length === summands.length) {
        return space.withPart(result, 1, length, (part) => part.space.set(part, ...terms));
      }
      const [c, v, shifted] = summands[terms.length];
      return space.withPart(v, shifted ? 0 : 1, length, (part) => gather([...terms, [c, part]]));
    };
    gather([]);
    return result;
  }

  coefficient(v: Vec, degree: number): Scalar {
    const { space } = this;
    return space.withPart(v, degree + 1, 1, (part) =>
      space.scalar({ norm: 0, products: space.head(part, 1) }, 0),
    );
  }

  /** Sets the coefficient of this degree to exactly 1, and returns `v`. */
  monic(v: Vec, degree: number): Vec {
    this.space.setEntries(v, degree + 1, this.space.parts === 1 ? [1] : [1, 0]);
    return v;
  }

  /** Frees every polynomial but these for use again. */
  keep(...live: (Vec | undefined)[]): void {
    for (const v of this.made.splice(0)) (live.includes(v) ? this.made : this.spare).push(v);
  }
}
