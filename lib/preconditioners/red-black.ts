import { type Checks, optional, readOptions, withDefault } from "../checks.js";
import { SumMap } from "../core/composite.js";
import { compose, LinearMap } from "../core/linear-map.js";
import { bindOperator } from "../core/operator.js";
import { Preconditioner } from "../core/preconditioner.js";
import { Scope } from "../core/scope.js";
import { Space, type Vec } from "../core/space.js";
import { type Entries, requireSameSize } from "../direct/entries.js";
import { KrylovError } from "../errors.js";
import { type IndicesLike, indicesBelow, packIndices } from "../matrix/indices.js";
import type { MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import {
  type Field,
  type FieldOf,
  packFinite,
  requireLength,
  type Vector,
  type VectorLike,
  type Wider,
  wider,
} from "../matrix/vectors.js";
import { algebra } from "../native/algebra.js";
import { orderings } from "../native/orderings.js";
import { shareable } from "../shareable.js";
import { squareEntries } from "./build.js";
import { bindPart, buildPart, inBlock, isNamed, keptPart, type Part, type PartLike } from "./part.js";

export interface RedBlackOptions {
  /** The unknowns to eliminate, no two of them coupled. Default: found from A; a chequerboard on a grid. */
  red?: IndicesLike;
  /** What applies an approximate inverse of the reduced matrix. Default "jacobi". */
  preconditioner?: PartLike;
}

interface Settings {
  red: Int32Array | undefined;
  preconditioner: unknown;
}

const CHECKS: Checks<Settings> = {
  red: optional((value, name) => new Int32Array(packIndices(value, name))),
  preconditioner: withDefault("jacobi", keptPart),
};

/** No unknown is made red whose diagonal entry is below this share of its row's largest: errors would grow. */
const LEAST_PIVOT = 1e-3;

/**
 * With Y the inverse of the red diagonal, and zero elsewhere, A⁻¹ = Y + expand B⁻¹ reduce, where `reduce` is the
 * black rows of I − A Y and `expand` is the black columns of I − Y A.
 */
type Elimination<T> = Readonly<Record<"Y" | "reduce" | "expand" | "B", T>>;

/** The preconditioner as a method sees it, with its parts for one that iterates on B alone. */
export class RedBlackMap extends LinearMap {
  private readonly whole: LinearMap;

  constructor(
    readonly parts: Elimination<LinearMap>,
    readonly N: LinearMap,
  ) {
    const whole = new SumMap([parts.Y, compose(parts.expand, N, parts.reduce)]);
    super(whole.rows, whole.cols, whole.field, whole.native);
    this.whole = whole;
  }

  apply(r: Vec, z: Vec): void {
    this.whole.apply(r, z);
  }

  applyAdjoint(r: Vec, z: Vec): void {
    this.whole.applyAdjoint(r, z);
  }
}

/** A system with its red unknowns eliminated. As a preconditioner it is exact but for the inverse of `matrix`. */
export class RedBlack<F extends Field = "real"> extends Preconditioner<F> {
  static {
    shareable(RedBlack);
  }

  /** The unknowns that were eliminated, and those of `matrix`, both rising. */
  readonly red: Int32Array;
  readonly black: Int32Array;
  /** The reduced matrix B. */
  readonly matrix: SparseMatrix<F>;
  /** ‖I − diag(B)⁻¹ B‖∞. Below 1, it proves that more steps bring `newtonInverse` as near to B⁻¹ as one likes. */
  readonly dominance: number;
  private readonly parts: Elimination<Entries>;
  private readonly inner: Part;
  private readonly settings: Settings;

  /** @internal */
  constructor(A: Entries, settings: Settings) {
    const { taken, rest } = colour(A, settings.red);
    const parts = eliminate(A, taken, rest);
    const { preconditioner: given } = settings;
    const built = isNamed(given)
      ? inBlock("the reduced matrix", () => buildPart(given, parts.B, "preconditioner"))
      : undefined;
    const inner = { inverse: built ?? given, built, order: rest.length, label: "preconditioner" };
    const field = wider(
      A.field,
      Scope.run((scope) => bindPart(scope, inner).field),
    );
    super("redBlack", { rows: A.rows, cols: A.rows, field });
    [this.red, this.black] = [taken, rest];
    this.matrix = SparseMatrix.from(parts.B) as SparseMatrix<F>;
    this.dominance = orderings.survey(parts.B.handle).dominance;
    [this.parts, this.inner, this.settings] = [parts, inner, settings];
  }

  /** @internal */
  bind(scope: Scope): RedBlackMap {
    const { parts } = this;
    const [Y, reduce, expand, B] = [parts.Y, parts.reduce, parts.expand, parts.B].map(
      (A) => bindOperator(scope, A, "A", 0).map,
    );
    return new RedBlackMap({ Y, reduce, expand, B }, bindPart(scope, this.inner));
  }

  /** The right-hand side for `matrix` that stands for A's b. The two systems then have the same residual norm. */
  rightHandSide<B extends VectorLike>(b: B): Vector<Wider<F, FieldOf<B>>>;
  rightHandSide(b: VectorLike): Vector {
    requireLength(packFinite(b, "b"), this.rows, "b", `A has ${this.rows} rows`);
    return this.parts.reduce.multiply(b);
  }

  /** The x of A x = b, from a solution y with `matrix`. */
  solution<Y extends VectorLike>(y: Y, b: VectorLike): Vector<Wider<F, FieldOf<Y>>>;
  solution(y: unknown, b: unknown): Vector {
    const [reduced, right] = [packFinite(y, "y"), packFinite(b, "b")];
    requireLength(reduced, this.black.length, "y", `the reduced matrix has ${this.black.length} columns`);
    requireLength(right, this.rows, "b", `A has ${this.rows} rows`);
    return Scope.run((scope) => {
      const { Y, expand } = this.bind(scope).parts;
      const space = new Space(scope, this.rows, wider(this.field, wider(reduced.field, right.field)));
      const x = expand.times(space.related(reduced.length).load(reduced));
      return space.toVector(space.sum([1, x], [1, Y.times(space.load(right))]));
    });
  }

  refresh<A extends MatrixLike>(A: A): RedBlack<FieldOf<A>> {
    const matrix = squareEntries(A, "redBlack");
    requireSameSize(matrix, this, "redBlack");
    return new RedBlack(matrix, this.settings);
  }

  dispose(): void {
    for (const object of [...Object.values(this.parts), this.matrix, this.inner.built]) object?.dispose();
  }
}

function colour(A: Entries, given: Int32Array | undefined): { taken: Int32Array; rest: Int32Array } {
  const red = given && indicesBelow(A.rows)(given, "red");
  const colours = algebra.uncoupledRows(A.handle, red, red ? Number.EPSILON : LEAST_PIVOT);
  if (!red || colours.taken.length === red.length) return colours;
  const left = new Set(colours.taken);
  throw new KrylovError(
    "invalid-argument",
    `Unknown ${red.find((i) => !left.delete(i))} cannot be red: it is listed twice, is coupled to another red one, or has a negligible diagonal entry.`,
  );
}

function eliminate(A: Entries, red: Int32Array, black: Int32Array): Elimination<Entries> {
  return Scope.run((scope) => {
    const use = (matrix: Entries): Entries => scope.use(matrix);
    const [reds, blacks] = [red, black].map((rows) =>
      use(SparseMatrix.adopt(algebra.selection(rows, A.rows))),
    );
    const inverses = use(SparseMatrix.adopt(algebra.invertedDiagonal(A.handle)));
    const Y = use(use(reds.transpose()).times(reds)).times(inverses);
    const columns = use(A.times(use(blacks.transpose())));
    const reduce = blacks.minus(use(use(blacks.times(A)).times(Y)));
    const expand = use(blacks.transpose()).minus(use(Y.times(columns)));
    return { Y, reduce, expand, B: reduce.times(columns) };
  });
}

/**
 * Eliminates a set of unknowns that are not coupled to each other: half of them, for a five- or seven-point
 * stencil. The result is a preconditioner for A, and holds the reduced system. Inoue and Nodera, "Evaluation of
 * Preconditioning by using block factorization with RB-ordering on Origin2400".
 */
export function redBlack<A extends MatrixLike>(A: A, options?: RedBlackOptions): RedBlack<FieldOf<A>> {
  const settings = readOptions(CHECKS, options, "redBlack");
  return new RedBlack(squareEntries(A, "redBlack"), settings);
}
