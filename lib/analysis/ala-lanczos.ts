// The two-sided Lanczos process across exact breakdowns. Ayachour, "Application de la biorthogonalité aux méthodes
// de projection", section 2.4.4.
import { oneOf, readOptions, withDefault } from "../checks.js";
import { unitColumns } from "../core/basis.js";
import type { LinearMap } from "../core/linear-map.js";
import type { OperatorLike } from "../core/operator.js";
import { hypot, Scalar } from "../core/scalar.js";
import { Scope } from "../core/scope.js";
import { BREAKDOWN_CHECKS, type LanczosBlock, loadShadow } from "../core/shadow.js";
import { type SmallField, SmallMatrix } from "../core/small/matrix.js";
import type { Space, Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import type { DenseMatrix } from "../matrix/dense.js";
import type { Field, FieldOf, VectorLike, Wider } from "../matrix/vectors.js";
import { PROCESS_CHECKS, type ProcessOptions, startProcess } from "./processes.js";

export interface AlaLanczosOptions extends ProcessOptions {
  /** The first left vector. Default: v. */
  shadow?: VectorLike;
  /** An inner product of unit vectors up to this counts as zero. Default 1e-14. */
  breakdownTolerance?: number;
  /**
   * "antidiagonal", the default, makes each block of Wᴴ V antidiagonal (Ayachour's process 3). "symmetric" treats
   * the two sides alike (process 2), and "joint" also scales each pair of columns by one factor (process 1).
   */
  variant?: "antidiagonal" | "symmetric" | "joint";
}

/** A V[:, :steps] = V H, and Wᴴ V is block diagonal. */
export interface AlaLanczosResult<F extends Field = Field> {
  /** Bases of the Krylov subspaces of A and v, and of Aᴴ and the shadow: `steps` + 1 columns, or `steps` if invariant. */
  V: DenseMatrix<F>;
  W: DenseMatrix<F>;
  /** Hessenberg and block tridiagonal. */
  H: DenseMatrix<F>;
  steps: number;
  /** The blocks of more than one column. */
  blocks: LanczosBlock[];
  invariant: boolean;
  /** Whether it stopped early, before a block that does not end within the steps allowed. */
  breakdown: boolean;
}

const CHECKS = {
  ...PROCESS_CHECKS,
  ...BREAKDOWN_CHECKS,
  variant: withDefault("antidiagonal", oneOf(["antidiagonal", "symmetric", "joint"])),
};

class Process {
  readonly p: Vec[] = [];
  readonly q: Vec[] = [];
  /** Row, column and value; those of one place add up. */
  readonly entries: [number, number, Scalar][] = [];
  invariant = false;
  /** Where the block before this one starts. */
  private former = -1;
  /** ‖A p‖ of the step in hand. */
  private size = 0;

  constructor(
    private readonly space: Space,
    private readonly A: LinearMap,
    private readonly joint: boolean,
    private readonly tolerance: number,
  ) {}

  /** Scales a pair and stores it at index j. */
  put(j: number, u: Vec, v: Vec): void {
    const [right, left] = [u, v].map((vector) => this.space.norm(vector));
    const length = this.joint ? hypot(right, left) : right;
    this.invariant = j === this.space.dimension || right <= 100 * this.space.roundoff * this.size;
    if (this.invariant) return;
    if (j > 0) this.entries.push([j, j - 1, new Scalar(length)]);
    [this.p[j], this.q[j]] = [this.scaled(u, length), this.scaled(v, this.joint ? length : left)];
  }

  private scaled(v: Vec, length = this.space.norm(v)): Vec {
    if (!Number.isFinite(length))
      throw new KrylovError("non-finite", "A gave a NaN or an infinity. Check the operator.");
    if (length > 0) this.space.set(v, [1 / length, v]);
    return v;
  }

  private meet(u: Vec, v: Vec): boolean {
    const { space } = this;
    return space.dot(v, u).abs > this.tolerance * space.norm(u) * space.norm(v);
  }

  private image(j: number): Vec {
    const u = this.A.times(this.p[j]);
    this.size = this.space.norm(u);
    return u;
  }

  /** Takes from u the multiple of `along` that makes it orthogonal to `against`, and returns the factor. */
  private reduce(u: Vec, along: Vec, against: Vec): Scalar {
    const factor = this.space.dot(against, u).over(this.space.dot(against, along));
    this.space.set(u, [1, u], [factor.neg, along]);
    return factor;
  }

  /** As `reduce`, for the image u of column j, along column i. */
  private reduceImage(j: number, u: Vec, i: number, against: Vec): void {
    this.entries.push([i, j, this.reduce(u, this.p[i], against)]);
  }

  private close(k: number, t: number, u: Vec, v: Vec): void {
    const { p, q, former } = this;
    if (former >= 0) {
      this.reduceImage(t, u, former, q[k - 1]);
      this.reduce(v, q[former], p[k - 1]);
    }
    this.former = k;
    this.put(t + 1, u, v);
  }

  /** Crosses the block that starts at k and returns its last index, if that is below `limit`. */
  antidiagonal(k: number, limit: number): number | undefined {
    const { A, p, q } = this;
    let t = k;
    for (; !this.meet(p[k], q[t]); t++) {
      if (t + 1 >= limit) return undefined;
      q[t + 1] = this.scaled(A.adjointTimes(q[t]));
    }
    const v = A.adjointTimes(q[t]);
    for (let j = k; j <= t; j++) {
      const u = this.image(j);
      this.reduceImage(j, u, k, q[t]);
      this.reduce(v, q[t + k - j], p[j]);
      if (j === t) this.close(k, t, u, v);
      else this.put(j + 1, u, q[j + 1]);
      if (this.invariant) return j;
    }
    return t;
  }

  symmetric(k: number, limit: number): number | undefined {
    const { A, p, q, space } = this;
    let i = 0;
    for (; !this.meet(p[k + Math.ceil(i / 2)], q[k + Math.floor(i / 2)]); i++) {
      if (k + i + 1 >= limit) return undefined;
      const j = k + i / 2;
      if (i % 2 === 0) this.put(j + 1, this.image(j), A.adjointTimes(q[j]));
      if (this.invariant) return j;
    }
    // The last pair of an odd search is made again below.
    if (i % 2 === 1) this.entries.pop();
    const t = k + i;
    for (let j = k + Math.floor(i / 2); j <= t && !this.invariant; j++) {
      const [u, v, s] = [this.image(j), A.adjointTimes(q[j]), t + k - j];
      if (s <= j) {
        this.reduceImage(j, u, s, q[j]);
        this.reduce(v, q[s], p[j]);
      }
      if (j === t) this.close(k, t, u, v);
      else {
        const unreduced = space.copy(u);
        this.reduceImage(j, u, s - 1, v);
        this.reduce(v, q[s - 1], unreduced);
        space.recycle(unreduced);
        this.put(j + 1, u, v);
      }
      if (this.invariant) return j;
    }
    return t;
  }
}

/**
 * Runs the two-sided Lanczos process from `v`, with short recurrences, and steps across its exact breakdowns in
 * blocks. Ayachour, "Application de la biorthogonalité aux méthodes de projection", section 2.4.4.
 */
export function alaLanczos<X extends VectorLike, A extends OperatorLike<FieldOf<X>>>(
  A: A,
  v: X,
  options?: AlaLanczosOptions,
): AlaLanczosResult<Wider<FieldOf<A>, FieldOf<X>>>;
export function alaLanczos(given: unknown, start: unknown, options?: unknown): AlaLanczosResult {
  const { steps, threads, shadow, breakdownTolerance, variant } = readOptions(CHECKS, options, "alaLanczos");
  return Scope.run((scope) => {
    const { space, A, first } = startProcess(scope, "alaLanczos", given, start);
    const process = new Process(space, A, variant === "joint", breakdownTolerance);
    process.put(0, first, shadow ? loadShadow(space, shadow) : space.copy(first));
    const [limit, blocks] = [Math.min(steps, space.dimension), [] as LanczosBlock[]];
    let k = 0;
    while (k < limit && !process.invariant) {
      const last = process[variant === "antidiagonal" ? variant : "symmetric"](k, limit);
      if (last === undefined) break;
      if (last > k) blocks.push({ first: k, last });
      k = last + 1;
    }
    const { invariant } = process;
    const H = new SmallMatrix(invariant ? k : k + 1, k, space.field as SmallField);
    for (const [i, j, value] of process.entries) if (j < k) H.set(i, j, H.get(i, j).plus(value));
    const [V, W] = [process.p, process.q].map((list) =>
      unitColumns(
        space,
        list.slice(0, H.rows).map((vector) => ({ vector, length: 1 })),
      ),
    );
    const breakdown = !invariant && k < limit;
    return { V, W, H: H.scaled(1 / A.factor).toDense(), steps: k, blocks, invariant, breakdown };
  }, threads);
}
