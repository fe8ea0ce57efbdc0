// Arithmetic on blocks. A block is one vector that holds columns of equal length, one after another.
import { compose, LinearMap, NativeMap } from "../../core/linear-map.js";
import type { Sides } from "../../core/preconditioner.js";
import { type SmallField, SmallMatrix } from "../../core/small/matrix.js";
import type { Space, Vec } from "../../core/space.js";
import { block } from "../../native/block.js";
import { vectors } from "../../native/vectors.js";

const idsOf = (list: readonly Vec[]): Int32Array => Int32Array.from(list, ({ id }) => id);

/** The blocks, of any width, whose columns lie in one real or complex space. */
export class Blocks {
  readonly rows: number;
  readonly field: SmallField;
  private readonly spaces = new Set<Space>();

  constructor(readonly column: Space) {
    this.rows = column.length;
    this.field = column.field as SmallField;
  }

  ofWidth(width: number): Space {
    const space = this.column.related(this.rows * width);
    this.spaces.add(space);
    return space;
  }

  widthOf(X: Vec): number {
    return X.space.length / this.rows;
  }

  /** Frees the spare blocks of every width but this one. */
  keepOnly(width: number): void {
    for (const space of this.spaces) if (space.length !== this.rows * width) space.trim();
  }

  /** Frees every block and every column. */
  clear(): void {
    for (const space of [this.column, ...this.spaces]) space.clear();
  }

  /** Runs `work` on `count` columns from `first` on, as a block that shares their memory. */
  withColumns<T>(X: Vec, first: number, count: number, work: (part: Vec) => T): T {
    return X.space.withPart(X, first * this.rows, count * this.rows, work);
  }

  /** The columns side by side, each times its factor, as a new block. */
  join(columns: readonly Vec[], factors: readonly number[] = []): Vec {
    const X = this.ofWidth(columns.length).create();
    for (const [j, x] of columns.entries())
      this.withColumns(X, j, 1, (part) => vectors.convert(x.id, part.id, factors[j] ?? 1));
    return X;
  }

  norms(X: Vec): number[] {
    return Array.from(block.norms(X.id, this.widthOf(X)));
  }

  /** Vᴴ W, where V is the columns of all the listed blocks. */
  products(V: readonly Vec[], W: Vec): SmallMatrix {
    const count = V.reduce((sum, X) => sum + this.widthOf(X), 0);
    const C = new SmallMatrix(count, this.widthOf(W), this.field);
    block.products(this.rows, idsOf(V), W.id, C.data);
    return C;
  }

  /** Y = V C. A block may be in both lists. */
  set(Y: readonly Vec[], V: readonly Vec[], C: SmallMatrix): void {
    block.combine(this.rows, idsOf(V), C.in(this.field).data, idsOf(Y), false);
  }

  /** Y += V C. */
  add(Y: readonly Vec[], V: readonly Vec[], C: SmallMatrix): void {
    block.combine(this.rows, idsOf(V), C.in(this.field).data, idsOf(Y), true);
  }

  /** V C, as a new block. */
  times(V: readonly Vec[], C: SmallMatrix): Vec {
    const Y = this.ofWidth(C.cols).create();
    this.set([Y], V, C);
    return Y;
  }
}

export function recycle(...list: Vec[]): void {
  for (const x of list) x.space.recycle(x);
}

/** A square map applied to each column of a block. A sparse matrix is read once for all of them. */
class BlockMap extends LinearMap {
  constructor(
    private readonly A: LinearMap,
    private readonly width: number,
  ) {
    super(A.rows * width, A.cols * width, A.field, A.native);
  }

  apply(X: Vec, Y: Vec): void {
    this.run(X, Y, false);
  }

  applyAdjoint(X: Vec, Y: Vec): void {
    this.run(X, Y, true);
  }

  private run(X: Vec, Y: Vec, adjoint: boolean): void {
    const { A } = this;
    if (A instanceof NativeMap) {
      block.multiply(A.handle, X.id, Y.id, adjoint);
      return;
    }
    for (let j = 0; j < this.width; j++) {
      X.space.withPart(X, j * A.rows, A.rows, (x) =>
        Y.space.withPart(Y, j * A.rows, A.rows, (y) => (adjoint ? A.applyAdjoint(x, y) : A.apply(x, y))),
      );
    }
  }
}

/** An operator, for blocks of a given width. */
export type BlockOperator = (width: number) => LinearMap;

/** left × A × right on blocks. */
export function blockOperator(A: LinearMap, { left, right }: Sides = {}): BlockOperator {
  return (width) => {
    const wide = (map: LinearMap): LinearMap => (width === 1 ? map : new BlockMap(map, width));
    return compose(left && wide(left), wide(A), right && wide(right));
  };
}
