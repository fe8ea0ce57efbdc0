// Block Arnoldi, after Frommer, Lund and Szyld, "Block Krylov Subspace Methods for Functions of Matrices II".
import { Arnoldi, type ArnoldiSettings } from "../../core/arnoldi.js";
import type { Column } from "../../core/basis.js";
import type { LinearMap } from "../../core/linear-map.js";
import { powerOfTwoNear, type Scalar } from "../../core/scalar.js";
import { eigenvalues } from "../../core/small/decompositions.js";
import { type SmallField, SmallMatrix } from "../../core/small/matrix.js";
import { Space, type Vec } from "../../core/space.js";
import { type BlockOperator, Blocks, recycle } from "./columns.js";
import { orthonormalise } from "./orthonormal.js";

/** A V = V H̄, grown by a block at a time. A block is narrower than the last where columns depend on others. */
export abstract class Process {
  /** The block columns of H̄, each down to its last nonzero row. */
  columns: SmallMatrix[] = [];
  /** The order of H, and the width of the block after it: 0 when the subspace is invariant. */
  order = 0;
  next = 0;

  constructor(
    readonly blocks: Blocks,
    readonly restart: number,
  ) {}

  /** Begins with the columns of U, which is left alone. Returns the N of U = V₁ N. */
  start(U: Vec): SmallMatrix {
    const N = this.begin(U);
    [this.columns, this.order, this.next] = [[], 0, N.rows];
    return N;
  }

  /** Begins again with the columns of V Y. */
  restartFrom(Y: SmallMatrix): SmallMatrix {
    const unit = powerOfTwoNear(Y.frobeniusNorm());
    const U = this.blocks.ofWidth(Y.cols).zeros();
    this.addTo([U], Y.scaled(1 / unit));
    const N = this.start(U);
    recycle(U);
    return N.scaled(unit);
  }

  get canGrow(): boolean {
    return this.next > 0 && this.columns.length < this.restart;
  }

  /** Takes one step. False, and no step, if it met a NaN or an infinity. */
  extend(): boolean {
    const column = this.grow();
    if (!column.isFinite()) return false;
    this.columns.push(column);
    this.order += column.cols;
    this.next = column.rows - this.order;
    return true;
  }

  hessenberg(): SmallMatrix {
    const H = new SmallMatrix(this.order + this.next, this.order, this.blocks.field);
    let left = 0;
    for (const column of this.columns) {
      H.setBlock(0, left, column);
      left += column.cols;
    }
    return H;
  }

  /** Adds V Y to the columns of the targets, in one pass. Y has a row for each column of H̄, or for each row. */
  abstract addTo(targets: readonly Vec[], Y: SmallMatrix): void;
  /** Frees the basis. */
  abstract clear(): void;
  protected abstract begin(U: Vec): SmallMatrix;
  protected abstract grow(): SmallMatrix;
}

/** The process of the classical inner product, Xᴴ Y. */
export class BlockProcess extends Process {
  private basis: Vec[] = [];

  constructor(
    blocks: Blocks,
    private readonly A: BlockOperator,
    restart: number,
  ) {
    super(blocks, restart);
  }

  addTo(targets: readonly Vec[], Y: SmallMatrix): void {
    this.blocks.add(targets, this.basis.slice(0, this.columns.length + Number(Y.rows > this.order)), Y);
  }

  clear(): void {
    recycle(...this.basis.splice(0));
    this.blocks.keepOnly(0);
  }

  protected begin(U: Vec): SmallMatrix {
    const { blocks } = this;
    recycle(...this.basis);
    const { Q, R } = orthonormalise(blocks, [], blocks.ofWidth(blocks.widthOf(U)).copy(U));
    this.basis = Q ? [Q] : [];
    blocks.keepOnly(R.rows);
    return R;
  }

  protected grow(): SmallMatrix {
    const { blocks, basis, next } = this;
    const { Q, C, R } = orthonormalise(blocks, basis, this.A(next).times(basis[basis.length - 1]));
    if (Q) basis.push(Q);
    return new SmallMatrix(C.rows + R.rows, next, blocks.field).setBlock(0, 0, C).setBlock(C.rows, 0, R);
  }
}

/** The process of width 1: Arnoldi on one column, or on a whole block taken as one vector. */
export class VectorProcess extends Process {
  private readonly arnoldi: Arnoldi;
  private steps: Iterator<Column> = [].values();

  constructor({ scope, field }: Space, A: LinearMap, settings: ArnoldiSettings) {
    super(new Blocks(new Space(scope, A.rows, field)), Math.min(settings.restart, A.rows));
    this.arnoldi = new Arnoldi(new Space(scope, A.rows, field), A, settings);
  }

  addTo(targets: readonly Vec[], Y: SmallMatrix): void {
    const sums = Array.from({ length: Y.cols }, (_, j) => this.arnoldi.expand(Y.column(j)));
    const coefficients = sums.map((sum) => sum.coefficients);
    this.blocks.add(targets, sums[0].terms, SmallMatrix.fromColumns(Y.rows, Y.field, coefficients));
  }

  clear(): void {
    this.arnoldi.space.clear();
  }

  protected begin(U: Vec): SmallMatrix {
    const { arnoldi } = this;
    arnoldi.space.recycleAll();
    const unit = powerOfTwoNear(arnoldi.space.norm(U));
    const beta = unit * arnoldi.start(arnoldi.space.copy(U, 1 / unit));
    this.steps = arnoldi[Symbol.iterator]();
    return SmallMatrix.identity(Number(beta !== 0), this.blocks.field, 1).scaled(beta);
  }

  protected grow(): SmallMatrix {
    const { entries, below } = this.steps.next().value as Column;
    const invariant = below === 0 || this.order + 1 === this.blocks.rows;
    const column = new SmallMatrix(this.order + (invariant ? 1 : 2), 1, this.blocks.field);
    // With a window, the entries are the end of the column.
    column.data.set(entries, (this.order + 1) * column.parts - entries.length);
    if (!invariant) column.set(this.order + 1, 0, below);
    return column;
  }
}

/** Estimates of the outer eigenvalues of A, from some Arnoldi steps on a random vector. None if A is not finite. */
export function ritzValues({ scope, field }: Space, A: LinearMap, steps: number): Scalar[] {
  const space = new Space(scope, A.rows, field);
  const arnoldi = new Arnoldi(space, A, { restart: steps, orthogonalization: "auto" });
  arnoldi.start(space.random(1));
  const H = SmallMatrix.hessenberg(field as SmallField, [...arnoldi]);
  space.clear();
  return H.isFinite() ? eigenvalues(H.block(0, 0, H.cols, H.cols)) : [];
}
