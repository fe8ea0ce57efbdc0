// Walker, "Implementation of the GMRES Method Using Householder Transformations", with the compensated
// inner products that the bounds of Arioli and Fassino assume.
import type { Basis, Column, Direction } from "./basis.js";
import { addProduct, lengthOf, pushReal } from "./interleaved.js";
import type { LinearMap } from "./linear-map.js";
import { powerOfTwoNear } from "./scalar.js";
import type { Space, Vec } from "./space.js";

/**
 * A basis held as reflectors P_k = I − w_k w_kᴴ, and so orthonormal to rounding whatever A is. Vector j is
 * P_0 … P_j e_j φ_j, where the scalar φ_j of size 1 makes the entry below each diagonal real and positive.
 */
export class Householder implements Basis {
  private reflectors: Vec[] = [];
  private phases: number[] = [];

  constructor(private readonly space: Space) {}

  start(first: Vec): number {
    this.reflectors = [];
    this.phases = [];
    return this.addReflector(first).length;
  }

  extend(A: LinearMap): Column {
    const { space, reflectors } = this;
    const z = space.create();
    const v = this.vector(reflectors.length - 1);
    const size = A.applyAndDots(v, z, []).norm;
    space.recycle(v);
    const unit = size > 0 ? powerOfTwoNear(size) : 1;
    space.set(z, [1 / unit, z]);
    this.reflect(z, reflectors);
    const { head, length } = this.addReflector(z);
    const noise = 10 * space.roundoff * size;
    const below = length * unit;
    return { entries: this.phased(head, unit, true), below: below <= noise ? 0 : below, noise };
  }

  combine(y: readonly number[]): Vec {
    const { space } = this;
    const sum = space.zeros();
    space.setEntries(sum, 0, this.phased(y, 1, false));
    this.reflect(sum, this.reflectors.slice(0, y.length / space.parts).reverse());
    return sum;
  }

  direction(j: number): Direction {
    let formed: Vec | undefined;
    const form = (): Vec => this.vector(j);
    return {
      length: 1,
      get vector() {
        formed ??= form();
        return formed;
      },
    };
  }

  private vector(j: number): Vec {
    const y = new Array<number>(j * this.space.parts).fill(0);
    pushReal(this.space.parts, y, 1);
    return this.combine(y);
  }

  /** factor × φ_k × numbers[k] for each k, with φ_k conjugated if asked. */
  private phased(numbers: readonly number[], factor: number, conjugate: boolean): number[] {
    const { parts } = this.space;
    const result = numbers.map(() => 0);
    for (let at = 0; at < numbers.length; at += parts) {
      addProduct(parts, result, at, factor, this.phases, at, numbers, at, conjugate);
    }
    return result;
  }

  /** Applies the reflectors in turn. Each pass subtracts one and measures the next. */
  private reflect(z: Vec, reflectors: readonly Vec[]): void {
    let pending: [number[], Vec] | undefined;
    for (const w of reflectors) {
      pending = [this.space.compensatedDot(w, z, pending).products.map((part) => -part), w];
    }
    if (!pending) return;
    pushReal(this.space.parts, pending[0], 1);
    this.space.combine(z, [pending[1], z], pending[0]);
  }

  /** Turns z into the next reflector. Returns the entries that it leaves alone, and the length of the rest. */
  private addReflector(z: Vec): { head: number[]; length: number } {
    const { space } = this;
    const k = this.reflectors.length;
    if (k === space.dimension) return { head: space.head(z, k), length: 0 };
    const head = space.head(z, k + 1);
    const pivot = head.splice(k * space.parts);
    space.setEntries(z, 0, new Array<number>(head.length).fill(0));
    const length = Math.sqrt(space.compensatedDot(z, z).products[0]);
    const size = lengthOf(pivot);
    // The sign opposite to the pivot's is the one that cannot cancel.
    const phase = pivot.map((part, p) => (size > 0 ? -part / size : Number(p === 0)));
    space.setEntries(
      z,
      k,
      pivot.map((part, p) => part - phase[p] * length),
    );
    if (length > 0) space.set(z, [1 / Math.sqrt(length * (length + size)), z]);
    this.reflectors.push(z);
    this.phases.push(...phase);
    return { head, length };
  }
}
