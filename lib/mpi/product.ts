import { LinearMap, NativeMap } from "../core/linear-map.js";
import { BuiltOperator } from "../core/operator.js";
import type { Scope } from "../core/scope.js";
import type { Measured, Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";
import { distributed } from "../native/distributed.js";
import { matrices } from "../native/matrices.js";
import { type Handle, runtime } from "../native.js";
import { Halo } from "./halo.js";
import { largest, rank } from "./messages.js";
import { DistributedSpace, ownPart } from "./space.js";

export function noAdjoint(): never {
  throw new KrylovError("unsupported", "Distributed operators have no products with their adjoints.");
}

/** A rank's rows, split into those that need only its own entries of x and the border, which needs ghosts too. */
export class SplitRows extends BuiltOperator<Field> {
  readonly halo: Halo;
  /** The largest bound on the norm of any of these parts, which stands in for one on the whole. */
  readonly normBound: number;
  readonly parts: { interior: Handle; border: Handle; borderRows: Int32Array };

  /** Collective. */
  constructor(local: SparseMatrix<Field>, starts: Int32Array) {
    super({ rows: local.rows, cols: local.rows, field: local.field });
    this.halo = new Halo(starts, distributed.columnsOutside(local.handle, starts[rank], local.rows));
    this.parts = distributed.splitRows(local.handle, ...this.halo.numbering);
    this.normBound = largest(
      Math.max(matrices.normBound(this.parts.interior), matrices.normBound(this.parts.border)),
    );
  }

  bind(scope: Scope): LinearMap {
    return new DistributedMap(scope, this);
  }

  dispose(): void {
    runtime.release(this.parts.interior);
    runtime.release(this.parts.border);
  }
}

/** The interior's fused kernels run while the ghosts are on their way; the border is added when they have come. */
class DistributedMap extends LinearMap {
  private readonly interior: LinearMap;
  private readonly border: Handle;

  constructor(
    scope: Scope,
    private readonly split: SplitRows,
  ) {
    super(split.rows, split.cols, split.field, true);
    this.interior = new NativeMap(scope.retain(split.parts.interior), split);
    this.border = scope.retain(split.parts.border);
  }

  apply(x: Vec, y: Vec): void {
    this.multiply(x, y, [1], () => this.interior.apply(x, y));
  }

  applyAdjoint(): void {
    noAdjoint();
  }

  override applyAndDots(x: Vec, y: Vec, against: readonly Vec[]): Measured {
    const { space } = y;
    if (!(space instanceof DistributedSpace)) return super.applyAndDots(x, y, against);
    const products = new Float64Array(against.length * space.parts);
    let interiorNorm = 0;
    const interiorPart = (): void => {
      const measured = this.interior.applyAndDots(x, ownPart(y), against);
      products.set(measured.products);
      interiorNorm = measured.norm;
    };
    const borderNorm = this.multiply(x, y, [1], interiorPart, against, products);
    return space.consensus.reduce(Math.hypot(interiorNorm, borderNorm), products);
  }

  override applyAndCombine(x: Vec, y: Vec, terms: readonly Vec[], c: readonly number[]): void {
    this.multiply(x, y, c.slice(0, y.space.parts), () => this.interior.applyAndCombine(x, y, terms, c));
  }

  override residual(b: Vec, x: Vec, r: Vec): number {
    this.multiply(x, r, [-1], () => this.interior.residual(b, x, ownPart(r)));
    return r.space.norm(r);
  }

  private multiply(
    x: Vec,
    y: Vec,
    factor: readonly number[],
    interiorPart: () => void,
    against: readonly Vec[] = [],
    products = new Float64Array(0),
  ): number {
    const { halo, parts } = this.split;
    const ghosts = halo.fetch(x, interiorPart);
    const c = new Float64Array(y.space.parts);
    c.set(factor);
    const ids = Int32Array.from(against, ({ id }) => id);
    return distributed.addBorder(
      this.border,
      parts.borderRows,
      ghosts,
      halo.below,
      x.id,
      y.id,
      c,
      ids,
      products,
    );
  }
}
