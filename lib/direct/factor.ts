import { type Checks, integer, readOptions, withDefault } from "../checks.js";
import { NativeMap } from "../core/linear-map.js";
import { NativePreconditioner } from "../core/preconditioner.js";
import { Scope } from "../core/scope.js";
import { Space } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { DenseMatrix, finiteColumns } from "../matrix/dense.js";
import type { MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import {
  allocate,
  type Field,
  type FieldOf,
  PARTS,
  packFinite,
  requireLength,
  unpack,
  type Vector,
  type VectorLike,
  type Wider,
  wider,
} from "../matrix/vectors.js";
import { direct, type FactorKind } from "../native/direct.js";
import { matrices } from "../native/matrices.js";
import { orderings } from "../native/orderings.js";
import { type Handle, runtime } from "../native.js";
import { shareable } from "../shareable.js";
import {
  type Analysis,
  analyseDense,
  analyseSparse,
  type Ordering,
  rescaled,
  type Variant,
} from "./analysis.js";
import { conditionOf, type Elimination, eliminate } from "./eliminate.js";
import { type Entries, ownEntries, requireHermitian, requireSameSize } from "./entries.js";
import { solveAndRefine } from "./refine.js";

/** What a caller asked for. */
export interface FactorRequest {
  readonly kind: FactorKind;
  readonly dense: boolean;
  readonly ordering: Ordering;
  readonly allowNearlySingular: boolean;
  readonly variant?: Variant;
}

export interface FactorSolveOptions {
  /** The most steps of iterative refinement. Default 3. */
  refinements?: number;
}

const SOLVE_CHECKS: Checks<Required<FactorSolveOptions>> = { refinements: withDefault(3, integer(0)) };

/** A complete factorisation. As a preconditioner it applies the inverse, without refinement. */
export class Factor<F extends Field = "real"> extends NativePreconditioner<F> {
  static {
    shareable(Factor);
  }

  private readonly matrix: Entries;
  private readonly request: FactorRequest;
  private readonly analysis: Analysis;
  private readonly inner: Handle;

  /** @internal Takes its own hold on the matrix and on every handle. */
  constructor(A: Entries, request: FactorRequest, analysis: Analysis, { inverse, inner }: Elimination) {
    super(analysis.kind, runtime.retain(inverse));
    this.matrix = SparseMatrix.from(A);
    this.request = request;
    this.analysis = { ...analysis, transform: runtime.retain(analysis.transform) };
    this.inner = runtime.retain(inner);
  }

  /** The x of A x = b, or the X of A X = B. From `qr`, it has the least residual and then the least norm. */
  solve<G extends Field>(B: DenseMatrix<G>, options?: FactorSolveOptions): DenseMatrix<Wider<F, G>>;
  solve<B extends VectorLike>(b: B, options?: FactorSolveOptions): Vector<Wider<F, FieldOf<B>>>;
  solve(b: unknown, options?: unknown): Vector | DenseMatrix<Field> {
    const { refinements } = readOptions(SOLVE_CHECKS, options, `${this.name}(A).solve`);
    const { rows, cols } = this.matrix;
    const several = b instanceof DenseMatrix;
    const right = several ? finiteColumns(b, "B") : packFinite(b, "b");
    requireLength(
      several ? { length: b.rows } : right,
      rows,
      several ? "A column of B" : "b",
      `A has ${rows} rows`,
    );
    const [count, field] = [several ? b.cols : 1, wider(this.field, right.field)];
    const [given, wanted] = [rows * PARTS[right.field], cols * PARTS[field]];
    const data = allocate(count * wanted);
    Scope.run((scope) => {
      const space = new Space(scope, rows, field);
      const [A, M] = [new NativeMap(this.matrix.handle, this.matrix), this.bind(scope)];
      const weights = new NativeMap(scope.own(orderings.rowWeights(A.handle, false)), { ...A, cols: rows });
      const solveColumn = (j: number): void => {
        const column = {
          field: right.field,
          length: rows,
          data: right.data.subarray(j * given, (j + 1) * given),
        };
        // A least-squares residual does not vanish, so it cannot tell whether a step has helped.
        const x = solveAndRefine(A, M, weights, space.load(column), rows > cols ? 0 : refinements);
        if (!x.space.isFinite(x)) {
          throw new KrylovError(
            "non-finite",
            "The solution is too large for double precision. Scale b down.",
          );
        }
        x.space.store(x, data.subarray(j * wanted, (j + 1) * wanted));
      };
      for (let j = 0; j < count; j++)
        space.temporarily(() => space.related(cols).temporarily(() => solveColumn(j)));
    });
    return several ? new DenseMatrix<Field>(cols, count, unpack(data, field)) : unpack(data, field);
  }

  /** An estimate of ‖A‖₁ ‖A⁻¹‖₁ from a few solves. It is never too high, and seldom 3 times too low. */
  condition(): number {
    return Scope.run((scope) => conditionOf(scope, this.matrix, this.handle));
  }

  /** The factorisation of a matrix with new values. If the pattern is the same, so is the order of elimination. */
  refresh<A extends MatrixLike>(A: A): Factor<FieldOf<A>> {
    return Scope.run((scope) => {
      const matrix = scope.use(ownEntries(A, this.name));
      requireSameSize(matrix, this.matrix, this.name);
      const same = orderings.hasPattern(matrix.handle, scope.own(orderings.patternOf(this.matrix.handle)));
      return factorise(scope, matrix, this.request, same && !this.analysis.dense ? this.analysis : undefined);
    }) as Factor<FieldOf<A>>;
  }

  /** Of a dense `cholesky`, where A = L Lᴴ, or a dense `ldl`, where A[permutation, permutation] = L D Lᴴ. */
  get L(): DenseMatrix<F> {
    return this.square(this.hermitianFactors("L", ["cholesky", "ldl"]).L);
  }

  /** Of a dense `ldl`: block diagonal, with blocks of order 1 and 2. */
  get D(): DenseMatrix<F> {
    return this.square(this.hermitianFactors("D", ["ldl"]).D);
  }

  /** Of a dense `ldl`: row k of L D Lᴴ is row permutation[k] of A. */
  get permutation(): Int32Array {
    return this.hermitianFactors("permutation", ["ldl"]).order;
  }

  private square(data: Float64Array): DenseMatrix<F> {
    return new DenseMatrix<F>(this.rows, this.rows, unpack(data, this.field));
  }

  private hermitianFactors(part: string, kinds: FactorKind[]): ReturnType<typeof direct.hermitianFactors> {
    const { kind, dense, transform } = this.analysis;
    if (!dense || !kinds.includes(kind)) {
      throw new KrylovError("unsupported", `Only ${kinds.join(" or ")} of a dense matrix has .${part}.`);
    }
    if (this.rows === 0) return { L: allocate(0), D: allocate(0), order: new Int32Array(0) };
    return direct.hermitianFactors(this.inner, transform);
  }

  override dispose(): void {
    for (const handle of [this.handle, this.inner, this.analysis.transform]) runtime.release(handle);
    this.matrix.dispose();
  }
}

/** Factorises A, in the order of a `former` analysis of its pattern if there is one. */
export function factorise(
  scope: Scope,
  A: Entries,
  request: FactorRequest,
  former?: Analysis,
): Factor<Field> {
  const { kind, dense, ordering, allowNearlySingular } = request;
  const hermitian = kind === "cholesky" || kind === "ldl";
  if (A.field === "quaternion" && !(hermitian && dense)) {
    const limit = hermitian ? "quaternions only in a DenseMatrix" : "real or complex data, not quaternions";
    throw new KrylovError("unsupported", `${kind} takes ${limit}. Use solve(A, b).`);
  }
  if (hermitian) requireHermitian(A, kind, A.field === "quaternion" ? "solve(A, b)" : "lu");
  const adjointOf = (handle: Handle): Handle => scope.own(matrices.transpose(handle, true));
  if (A.rows === 0 || A.cols === 0) {
    const nothing = adjointOf(A.handle);
    return new Factor(A, request, analyseDense(scope, A, kind), {
      inverse: nothing,
      inner: nothing,
      definite: true,
    });
  }
  const wide = A.rows < A.cols;
  const tall = wide ? scope.use(SparseMatrix.adopt(adjointOf(A.handle))) : A;
  const complete = (analysis: Analysis): Factor<Field> => {
    const done = eliminate(scope, tall, analysis, allowNearlySingular, wide ? "row" : "column");
    return new Factor(
      A,
      request,
      analysis,
      wide ? { ...done, inverse: scope.own(direct.adjoint(done.inverse)) } : done,
    );
  };
  if (dense) return complete(analyseDense(scope, tall, kind, request.variant));
  try {
    if (!former) return complete(analyseSparse(scope, tall, kind, ordering));
    return complete({ ...former, transform: rescaled(scope, tall, former.kind, former.transform) });
  } catch (error) {
    if (!(error instanceof KrylovError && error.code === "zero-pivot")) throw error;
    return complete(analyseSparse(scope, tall, "lu", ordering));
  }
}
