import { Givens } from "../../core/givens.js";
import type { Space, Vec } from "../../core/space.js";

/**
 * The newest differences X of the iterates and V of their residuals, with V held as a thin Q R that is
 * updated as columns come and go. Its vectors outlive the steps that make them.
 */
export class Secants {
  private readonly X: Vec[] = [];
  private readonly Q: Vec[] = [];
  /** By columns, each down to its diagonal. */
  private readonly R: number[][] = [];

  /** A column counts as dependent if less than `filter` of it lies outside the span of the others. */
  constructor(
    private readonly space: Space,
    private readonly window: number,
    private readonly filter: number,
  ) {}

  get count(): number {
    return this.X.length;
  }

  get vectors(): Vec[] {
    return [...this.X, ...this.Q];
  }

  /** Adds a pair. Old ones give way to it, both when the window is full and when it depends on them. */
  append(dx: Vec, dr: Vec): void {
    const { space, Q } = this;
    const length = space.norm(dr);
    if (!(length > 0 && 1 / length < Infinity && length < Infinity)) return;
    if (this.count >= Math.min(this.window, space.dimension)) this.dropOldest();
    const q = space.create();
    for (; ; this.dropOldest()) {
      space.set(q, [1 / length, dr]);
      const [column, rest] = orthogonalize(q, Q);
      if (rest <= this.filter && this.count > 0) continue;
      space.set(q, [1 / rest, q]);
      Q.push(q);
      this.R.push([...column, rest]);
      this.X.push(space.copy(dx, 1 / length));
      return;
    }
  }

  /** The step −X c + ω (r − V c), for the c that minimises ‖r − V c‖. */
  step(r: Vec, relaxation: number): Vec {
    const { space, Q, R, X } = this;
    const { products } = space.dots(Q, r);
    const c = products.slice();
    for (let j = c.length - 1; j >= 0; j--) {
      c[j] /= R[j][j];
      for (let i = 0; i < j; i++) c[i] -= R[j][i] * c[j];
    }
    const step = space.create();
    space.combine(
      step,
      [r, ...Q, ...X],
      [relaxation, ...products.map((p) => -relaxation * p), ...c.map((value) => -value)],
    );
    return step;
  }

  clear(): void {
    for (const vector of this.vectors) this.space.recycle(vector);
    this.X.length = this.Q.length = this.R.length = 0;
  }

  /** Without its first column R is a Hessenberg matrix, which rotations make triangular again. */
  private dropOldest(): void {
    const { space, Q, R, X } = this;
    R.shift();
    R.forEach((column, j) => {
      const rotation = new Givens(1, column, j, column[j + 1]);
      for (let k = j; k < R.length; k++) rotation.apply(R[k], j);
      column.pop();
      const [c, s, first] = [rotation.c[0], rotation.s, Q[j]];
      Q[j] = space.sum([c, first], [s, Q[j + 1]]);
      space.set(Q[j + 1], [c, Q[j + 1]], [-s, first]);
      space.recycle(first);
    });
    for (const unused of [...X.splice(0, 1), ...Q.splice(-1)]) space.recycle(unused);
  }
}

/** Takes from w, twice over, its parts along orthonormal vectors. Returns them, interleaved, and the norm of the rest. */
export function orthogonalize(w: Vec, basis: readonly Vec[]): [parts: number[], rest: number] {
  const { space } = w;
  const subtract = (parts: readonly number[], against: readonly Vec[]) =>
    space.combine(w, [w, ...basis], [...realScalar(space, 1), ...parts.map((part) => -part)], against);
  const first = space.dots(basis, w).products;
  const second = subtract(first, basis).products;
  return [first.map((part, k) => part + second[k]), subtract(second, []).norm];
}

/** A real coefficient in the form that `Space.combine` takes. */
export function realScalar({ parts }: Space, value: number): number[] {
  return Array.from({ length: parts }, (_, p) => (p === 0 ? value : 0));
}
