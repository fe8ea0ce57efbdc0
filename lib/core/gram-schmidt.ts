import {
  type Basis,
  type Column,
  combineDirections,
  type Direction,
  type Orthogonalization,
} from "./basis.js";
import { lengthOf, zeros } from "./interleaved.js";
import type { LinearMap } from "./linear-map.js";
import type { Measured, Space, Vec } from "./space.js";

/**
 * A basis by classical or modified Gram-Schmidt. Vector j is stored times `lengths[j]`, since
 * dividing by its norm would cost another pass over memory.
 */
export class GramSchmidt implements Basis {
  protected directions: Direction[] = [];
  /** The last `window` of the directions, against which a new one is made orthogonal. */
  protected stored: Vec[] = [];
  protected lengths: number[] = [];
  private readonly modified: boolean;

  constructor(
    protected readonly space: Space,
    private readonly variant: Orthogonalization,
    private readonly window = Infinity,
  ) {
    this.modified = variant.startsWith("mgs");
  }

  start(first: Vec): number {
    this.stored = [first];
    this.lengths = [this.space.norm(first)];
    this.directions = [{ vector: first, length: this.lengths[0] }];
    return this.lengths[0];
  }

  extend(A: LinearMap): Column {
    const { space, stored, lengths } = this;
    const w = space.create();
    const last = stored.length - 1;
    const product = A.applyAndDots(stored[last], w, this.modified ? [stored[0]] : stored);
    const size = product.norm / lengths[last];
    // Until the end, `entries` and `rest` are those of the unit vector along the product.
    const entries = zeros(stored.length * space.parts);
    const rest = product.norm > 0 ? this.orthogonalizeNew(w, product, entries) : 0;
    stored.push(w);
    lengths.push(rest);
    this.directions.push({ vector: w, length: rest });
    if (stored.length > this.window) for (const list of [stored, lengths]) list.shift();
    const noise = 10 * space.roundoff;
    for (let k = 0; k < entries.length; k++) entries[k] *= size;
    return { entries, below: (rest <= noise ? 0 : rest) * size, noise: noise * size };
  }

  combine(y: readonly number[]): Vec {
    return combineDirections(this.space, this.directions, y);
  }

  direction(j: number): Direction {
    return this.directions[j];
  }

  /** Projects w, scaled to a unit vector, as often as the variant needs. Returns what is left of its norm. */
  private orthogonalizeNew(w: Vec, product: Measured, entries: number[]): number {
    const { space, stored, modified } = this;
    // Where reductions are dear, a second pass gets its inner products from the first, and its norm from Pythagoras.
    const ahead = space.distributed && !modified;
    const first = this.project(w, product, 1 / product.norm, entries, ahead ? stored : []);
    let rest = first.norm;
    for (let passes = 1, before = 1; rest > 0 && this.repeats(passes, before, rest, entries); passes++) {
      before = rest;
      const known = ahead && passes === 1;
      const left = this.project(
        w,
        known ? first : space.dots(modified ? [stored[0]] : stored, w),
        1,
        entries,
      );
      const removed = known
        ? lengthOf(first.products.map((part, k) => part / this.lengths[Math.floor(k / space.parts)]))
        : rest;
      rest = removed < rest / 2 ? Math.sqrt((rest - removed) * (rest + removed)) : left.norm;
    }
    return rest;
  }

  /** One pass: w becomes `factor` times its part outside the basis, and is measured. Adds to `entries`. */
  private project(
    w: Vec,
    measured: Measured,
    factor: number,
    entries: number[],
    against: readonly Vec[] = [],
  ): Measured {
    const { space, stored } = this;
    if (!this.modified) {
      return space.combine(w, [w, ...stored], this.subtraction(0, measured, factor, entries), against);
    }
    let latest = measured;
    stored.forEach((v, i) => {
      const coefficients = this.subtraction(i, latest, i === 0 ? factor : 1, entries);
      latest = space.combine(w, [w, v], coefficients, stored.slice(i + 1, i + 2));
    });
    return latest;
  }

  /** The coefficients of w and of the measured vectors, from vector `first` on, in one subtraction. */
  private subtraction(first: number, { products }: Measured, factor: number, entries: number[]): number[] {
    const { parts } = this.space;
    const coefficients = zeros(parts + products.length);
    coefficients[0] = factor;
    for (let k = 0; k < products.length; k++) {
      const length = this.lengths[first + Math.floor(k / parts)];
      const h = (factor * products[k]) / length;
      entries[first * parts + k] += h;
      coefficients[parts + k] = -h / length;
    }
    return coefficients;
  }

  /** Whether to project again, after a pass that shortened the vector from `before` to `rest`. */
  private repeats(passes: number, before: number, rest: number, entries: number[]): boolean {
    const { variant, space } = this;
    if (variant !== "auto") {
      return (
        passes === 1 && (variant.endsWith("2") || (variant === "mgs-selective" && 1 + 1e-3 * rest === 1))
      );
    }
    if (passes > 1) return passes < 4 && rest < before / 2 && rest > space.roundoff;
    // Against an orthonormal basis the parts of a unit vector obey Pythagoras, so the defect shows
    // both cancellation and lost orthogonality without another look at the vectors.
    const defect = Math.abs(lengthOf(entries) ** 2 + rest ** 2 - 1) + space.roundoff;
    return defect > (space.single ? 1e-3 : 1e-11) * rest ** 2;
  }
}
