import { invalid, readOptions, withDefault } from "../checks.js";
import { compose, type LinearMap } from "../core/linear-map.js";
import { bindOperator } from "../core/operator.js";
import { Preconditioner } from "../core/preconditioner.js";
import { Scope } from "../core/scope.js";
import { type Entries, requireSameSize } from "../direct/entries.js";
import { lu } from "../direct/factorisations.js";
import { KrylovError } from "../errors.js";
import { isMatrixLike, type MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix, toSparse } from "../matrix/sparse.js";
import { type Field, type FieldOf, wider } from "../matrix/vectors.js";
import { shareable } from "../shareable.js";
import { inBlock } from "./part.js";

export interface BeamWarmingOptions {
  /** W, a nonsingular matrix that is usually diagonal; a number stands for that multiple of I. Default 1. */
  mass?: number | MatrixLike;
}

/** M = (W + L₁) W⁻¹ (W + L₂) W⁻¹ …, with each bracket factorised. */
export class BeamWarming<F extends Field = "real"> extends Preconditioner<F> {
  static {
    shareable(BeamWarming);
  }

  private readonly W: Entries;
  private readonly factors: readonly Preconditioner<Field>[];

  /** @internal */
  constructor(terms: readonly Entries[], W: Entries) {
    const factors = terms.map((L, k) =>
      inBlock(`mass + terms[${k}]`, () => Scope.run((scope) => lu(scope.use(W.plus(L))))),
    );
    const field = factors.reduce<Field>((widest, factor) => wider(widest, factor.field), "real");
    super("beamWarming", { rows: W.rows, cols: W.rows, field });
    this.W = SparseMatrix.from(W);
    this.factors = factors;
  }

  /** @internal */
  bind(scope: Scope): LinearMap {
    const W = bindOperator(scope, this.W, "mass", 0).map;
    return this.factors
      .map((factor) => factor.bind(scope))
      .reduce((before, next) => compose(next, W, before));
  }

  /** The factorisation of new terms, with the same mass. */
  refresh<A extends MatrixLike>(terms: readonly A[]): BeamWarming<FieldOf<A>>;
  refresh<A extends MatrixLike>(terms: A): BeamWarming<FieldOf<A>>;
  refresh(terms: unknown): BeamWarming<Field> {
    const list = readTerms(terms);
    requireSameSize(list[0], this, "beamWarming");
    return new BeamWarming(list, this.W);
  }

  dispose(): void {
    for (const object of [this.W, ...this.factors]) object.dispose();
  }
}

function requireOrder({ rows, cols }: Entries, order: number, name: string): void {
  if (rows === order && cols === order) return;
  throw new KrylovError(
    "dimension-mismatch",
    `${name} is ${rows} × ${cols}, but must be ${order} × ${order}.`,
  );
}

function readTerms(terms: unknown): Entries[] {
  if (!Array.isArray(terms) || terms.length === 0)
    throw invalid("terms", "an array of matrices, one for each direction", terms);
  const list = Array.from(terms, (term, k) => toSparse(term, `terms[${k}]`));
  for (const [k, term] of list.entries()) requireOrder(term, list[0].rows, `terms[${k}]`);
  return list;
}

function mass(value: unknown, name: string): number | Entries {
  if (isMatrixLike(value)) return toSparse(value, name);
  if (typeof value === "number" && Number.isFinite(value) && value !== 0) return value;
  throw invalid(name, "a matrix, or a finite number that is not 0", value);
}

/**
 * The approximate factorisation of W + L₁ + L₂ + …, where each term couples unknowns only along the grid lines of
 * one direction, and so is cheap to solve with. The error is L₁ W⁻¹ L₂, which suits short time steps. Beam and
 * Warming, "An Implicit Factored Scheme for the Compressible Navier-Stokes Equations".
 */
export function beamWarming<A extends MatrixLike>(
  terms: readonly A[],
  options?: BeamWarmingOptions,
): BeamWarming<FieldOf<A>> {
  const settings = readOptions({ mass: withDefault(1, mass) }, options, "beamWarming");
  const list = readTerms(terms);
  const { rows } = list[0];
  const W =
    typeof settings.mass === "number" ? SparseMatrix.identity(rows).times(settings.mass) : settings.mass;
  requireOrder(W, rows, "mass");
  return new BeamWarming(list, W);
}
