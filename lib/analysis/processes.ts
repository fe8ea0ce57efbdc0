// The Arnoldi and Lanczos processes for their own sake.
import { boolean, integer, readOptions, withDefault } from "../checks.js";
import { Arnoldi } from "../core/arnoldi.js";
import { type Column, type Direction, type Orthogonalization, unitColumns } from "../core/basis.js";
import { looksHermitian } from "../core/hermitian.js";
import { Lanczos } from "../core/lanczos.js";
import { type LinearMap, Rescaled } from "../core/linear-map.js";
import { bindOperator, type OperatorLike } from "../core/operator.js";
import { SOLVER_CHECKS } from "../core/options.js";
import { powerOfTwoNear, Scalar } from "../core/scalar.js";
import { Scope } from "../core/scope.js";
import { eigen, eigenvalues, hermitianEigen, leastSquares } from "../core/small/decompositions.js";
import { type SmallField, SmallMatrix } from "../core/small/matrix.js";
import { Space, type Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import type { DenseMatrix } from "../matrix/dense.js";
import { requireSquare } from "../matrix/matrix.js";
import {
  ComplexArray,
  type Field,
  type FieldOf,
  packFinite,
  requireLength,
  type VectorLike,
  type Wider,
  wider,
} from "../matrix/vectors.js";

export interface ProcessOptions {
  /** Default 30. Fewer are taken if the subspace proves invariant. */
  steps?: number;
  /** Default: the cores allowed. */
  threads?: number;
}

export interface ArnoldiOptions extends ProcessOptions {
  /** Default "cgs2", which keeps V orthonormal to rounding. */
  orthogonalization?: Orthogonalization;
}

export interface LanczosOptions extends ProcessOptions {
  /** Default true. Without it a step costs less, but V loses orthogonality and Ritz values come to repeat. */
  reorthogonalize?: boolean;
}

/** A V[:, :steps] = V H. */
interface Decomposition<F extends Field, G extends Field, Values> {
  /** `steps` + 1 orthonormal columns, or `steps` if the subspace is invariant. */
  V: DenseMatrix<F>;
  /** As many rows as V has columns, and `steps` columns. */
  H: DenseMatrix<G>;
  steps: number;
  invariant: boolean;
  /** The eigenvalues of the square top of H, by rising real part. They find the outer eigenvalues of A first. */
  ritzValues: Values;
  /** ‖A y − θ y‖ for each Ritz value θ and its unit Ritz vector y. */
  ritzResiduals: Float64Array;
  /** The roots of the residual polynomial of GMRES, by rising real part. They suit eigenvalues near zero. */
  harmonicRitzValues: Values;
}

export type ArnoldiResult<F extends Field = Field> = Decomposition<F, F, ComplexArray>;
export type LanczosResult<F extends Field = Field> = Decomposition<F, "real", Float64Array>;

export const PROCESS_CHECKS = { steps: withDefault(30, integer(1)), threads: SOLVER_CHECKS.threads };
const ARNOLDI = {
  ...PROCESS_CHECKS,
  orthogonalization: withDefault<Orthogonalization>("cgs2", SOLVER_CHECKS.orthogonalization),
};
const LANCZOS = { ...PROCESS_CHECKS, reorthogonalize: withDefault(true, boolean) };

interface Grown {
  readonly columns: Column[];
  readonly directions: Direction[];
}

/** Checks the arguments of a process, and makes its operator and its start of modest size. */
export function startProcess(
  scope: Scope,
  name: string,
  given: unknown,
  start: unknown,
): { space: Space; A: Rescaled; first: Vec } {
  const v = packFinite(start, "v");
  const A = new Rescaled(bindOperator(scope, given, "A", v.length).map);
  requireSquare(A, name);
  requireLength(v, A.cols, "v", `A has ${A.cols} columns`);
  const field = wider(A.field, v.field);
  if (field === "quaternion")
    throw new KrylovError("unsupported", `${name} takes real or complex data, not quaternions.`);
  const space = new Space(scope, v.length, field);
  const first = space.load(v);
  if (space.set(first, [1 / powerOfTwoNear(space.norm(first)), first]) === 0) {
    throw new KrylovError("invalid-argument", "v is zero, and so spans nothing. Pass a nonzero start.");
  }
  return { space, A, first };
}

/** Lets `grow` run on the checked arguments. */
function decompose(
  name: string,
  given: unknown,
  start: unknown,
  threads: number | undefined,
  grow: (space: Space, A: LinearMap, first: Vec) => Grown,
): { V: DenseMatrix<Field>; H: SmallMatrix; unit: number } {
  return Scope.run((scope) => {
    const { space, A, first } = startProcess(scope, name, given, start);
    const { columns, directions } = grow(space, A, first);
    const H = SmallMatrix.hessenberg(space.field as SmallField, columns).block(
      0,
      0,
      directions.length,
      columns.length,
    );
    if (!H.isFinite())
      throw new KrylovError("non-finite", "A gave a NaN or an infinity. Check the operator.");
    return { V: unitColumns(space, directions), H, unit: 1 / A.factor };
  }, threads);
}

function byArnoldi(arnoldi: Arnoldi, first: Vec): Grown {
  arnoldi.start(first);
  return { columns: [...arnoldi], directions: arnoldi.directions() };
}

function byRecurrence(space: Space, A: LinearMap, first: Vec, steps: number): Grown {
  const process = new Lanczos(space, A, undefined, first);
  const grown: Grown = { columns: [], directions: [] };
  while (grown.columns.at(-1)?.below !== 0) {
    grown.directions.push({ vector: space.copy(process.v.vector), length: process.v.length });
    if (grown.columns.length === Math.min(steps, space.dimension)) break;
    grown.columns.push(process.extend());
  }
  return grown;
}

const byRealPart = (a: Scalar, b: Scalar): number => a.re - b.re || a.im - b.im;

/** Their inverses are the eigenvalues of H̄⁺ [I; 0]. One is infinite where the top of H̄ is singular. */
function harmonicValues(H: SmallMatrix): Scalar[] {
  if (H.rows === H.cols) return eigenvalues(H).sort(byRealPart);
  const inverses = eigenvalues(leastSquares(H, SmallMatrix.identity(H.rows, H.field, H.cols), 0));
  return inverses
    .map((inverse) => (inverse.abs === 0 ? new Scalar(Infinity) : new Scalar(1).over(inverse)))
    .sort(byRealPart);
}

/** The size of the last row of H̄ times column j of `vectors`. */
function ritzResidual(H: SmallMatrix, vectors: SmallMatrix, j: number): number {
  return H.rows === H.cols ? 0 : H.get(H.cols, H.cols - 1).abs * vectors.get(H.cols - 1, j).abs;
}

/** Runs the Arnoldi process from `v`: an orthonormal basis V of the Krylov subspace, and A in that basis. */
export function arnoldi<X extends VectorLike, A extends OperatorLike<FieldOf<X>>>(
  A: A,
  v: X,
  options?: ArnoldiOptions,
): ArnoldiResult<Wider<FieldOf<A>, FieldOf<X>>>;
export function arnoldi(A: unknown, v: unknown, options?: unknown): ArnoldiResult {
  const { steps, threads, orthogonalization } = readOptions(ARNOLDI, options, "arnoldi");
  const { V, H, unit } = decompose("arnoldi", A, v, threads, (space, map, first) =>
    byArnoldi(new Arnoldi(space, map, { restart: steps, orthogonalization }), first),
  );
  const { values, vectors } = eigen(H.block(0, 0, H.cols, H.cols));
  const order = values.map((_, j) => j).sort((i, j) => byRealPart(values[i], values[j]));
  const scaled = (list: Scalar[]): ComplexArray =>
    ComplexArray.from(
      list.map(({ re }) => re * unit),
      list.map(({ im }) => im * unit),
    );
  return {
    V,
    H: H.scaled(unit).toDense(),
    steps: H.cols,
    invariant: H.rows === H.cols,
    ritzValues: scaled(order.map((j) => values[j])),
    ritzResiduals: Float64Array.from(order, (j) => ritzResidual(H, vectors, j) * unit),
    harmonicRitzValues: scaled(harmonicValues(H)),
  };
}

/** As `arnoldi`, for a symmetric (Hermitian) A. H is then real and tridiagonal, and the Ritz values are real. */
export function lanczos<X extends VectorLike, A extends OperatorLike<FieldOf<X>>>(
  A: A,
  v: X,
  options?: LanczosOptions,
): LanczosResult<Wider<FieldOf<A>, FieldOf<X>>>;
export function lanczos(A: unknown, v: unknown, options?: unknown): LanczosResult {
  const { steps, threads, reorthogonalize } = readOptions(LANCZOS, options, "lanczos");
  const {
    V,
    H: full,
    unit,
  } = decompose("lanczos", A, v, threads, (space, map, first) => {
    if (!looksHermitian(space, map)) {
      throw new KrylovError(
        "invalid-argument",
        "A is not symmetric (Hermitian), as lanczos needs. Use arnoldi.",
      );
    }
    if (!reorthogonalize) return byRecurrence(space, map, first, steps);
    return byArnoldi(new Arnoldi(space, map, { restart: steps, orthogonalization: "cgs2" }), first);
  });
  const H = new SmallMatrix(full.rows, full.cols);
  for (let j = 0; j < H.cols; j++) {
    for (let i = j; i < Math.min(j + 2, H.rows); i++) H.set(i, j, full.get(i, j));
    if (j > 0) H.set(j - 1, j, full.get(j, j - 1));
  }
  const { values, vectors } = hermitianEigen(H.block(0, 0, H.cols, H.cols));
  return {
    V,
    H: H.scaled(unit).toDense() as DenseMatrix,
    steps: H.cols,
    invariant: H.rows === H.cols,
    ritzValues: values.map((value) => value * unit),
    ritzResiduals: values.map((_, j) => ritzResidual(H, vectors, j) * unit),
    harmonicRitzValues: Float64Array.from(harmonicValues(H), ({ re }) => re * unit),
  };
}
