// Preconditioners with one solver for each field. Ma, Hu, Hu and Xu, "Preconditioned GMRES with Applications".
import { type Check, type Checks, invalid, oneOf, optional, readOptions, withDefault } from "../checks.js";
import type { LinearMap } from "../core/linear-map.js";
import { bindOperator } from "../core/operator.js";
import { Preconditioner } from "../core/preconditioner.js";
import { Scope } from "../core/scope.js";
import { type Entries, requireSameSize } from "../direct/entries.js";
import { KrylovError } from "../errors.js";
import type { MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix, toSparse } from "../matrix/sparse.js";
import { type Field, type FieldOf, wider } from "../matrix/vectors.js";
import { algebra } from "../native/algebra.js";
import { orderings } from "../native/orderings.js";
import { shareable } from "../shareable.js";
import { type Builder, squareEntries } from "./build.js";
import { FieldSweep } from "./field-sweep.js";
import { bindPart, buildPart, inBlock, isNamed, keptPart, type Part, type PartLike } from "./part.js";
import { type Groups, groups, partition } from "./partition.js";
import { exactInverse, SCHUR_FORMS, SchurComplements, type SchurForm, saddleFields } from "./schur.js";

export interface FieldSplitOptions {
  /** Each field's size, or a list of its unknowns. Default: two, told apart by the sign of the diagonal. */
  fields?: Groups;
  /** For each field, a matrix to stand for its block; null for its approximate Schur complement. */
  blocks?: readonly (MatrixLike | null | undefined)[];
  /** For each field, what applies the inverse of its block; null for a complete factorisation. */
  preconditioners?: readonly (PartLike | null | undefined)[];
  /** How much of A_ij diag(block j)⁻¹ A_ji is taken from A_ii, for each j < i. Default "auto". */
  schur?: SchurForm;
}

interface Settings {
  fields: (number | Int32Array)[] | undefined;
  blocks: (Entries | undefined)[] | undefined;
  preconditioners: unknown[] | undefined;
  schur: SchurForm;
}

function perField<T>(check: Check<T>): Check<(T | undefined)[] | undefined> {
  return optional((value, name) => {
    if (!Array.isArray(value)) throw invalid(name, "an array with an entry for each field", value);
    return Array.from(value, (entry, k) => optional(check)(entry ?? undefined, `${name}[${k}]`));
  });
}

const CHECKS: Checks<Settings> = {
  fields: optional(groups),
  blocks: perField((value, name) => SparseMatrix.from(toSparse(value, name))),
  preconditioners: perField(keptPart),
  schur: withDefault("auto", oneOf(SCHUR_FORMS)),
};

type Name = "blockTriangular" | "blockDiagonal";

interface FieldPart extends Part {
  readonly start: number;
  readonly coupling: Entries | undefined;
}

class FieldSplit<F extends Field> extends Preconditioner<F> {
  static {
    shareable(FieldSplit);
  }

  constructor(
    name: Name,
    shape: { rows: number; cols: number; field: Field },
    private readonly settings: Settings,
    private readonly parts: readonly FieldPart[],
    private readonly gather: Entries | undefined,
  ) {
    super(name, shape);
  }

  bind(scope: Scope): LinearMap {
    const bound = (A: Entries | undefined): LinearMap | undefined => A && bindOperator(scope, A, "A", 0).map;
    const stages = this.parts.map((part) => ({
      start: part.start,
      inverse: bindPart(scope, part),
      coupling: bound(part.coupling),
    }));
    return new FieldSweep(this, stages, bound(this.gather));
  }

  refresh<A extends MatrixLike>(A: A): Preconditioner<FieldOf<A>> {
    const matrix = squareEntries(A, this.name);
    requireSameSize(matrix, this, this.name);
    return split(this.name as Name, matrix, readOptions(CHECKS, this.settings, this.name));
  }

  dispose(): void {
    const held = this.parts.flatMap(({ built, coupling }) => [built, coupling]);
    for (const object of [...held, ...(this.settings.blocks ?? []), this.gather]) object?.dispose();
  }
}

function fieldsOf(
  name: Name,
  A: Entries,
  { fields, blocks, preconditioners }: Settings,
): (number | Int32Array)[] {
  const list = fields ?? saddleFields(A);
  if (!list) {
    throw new KrylovError(
      "invalid-argument",
      `${name} cannot tell the fields from the diagonal of A. Pass fields.`,
    );
  }
  for (const [option, given] of Object.entries({ blocks, preconditioners })) {
    if (given && given.length > list.length)
      throw new KrylovError(
        "dimension-mismatch",
        `${option} has ${given.length} entries, but there are ${list.length} fields.`,
      );
  }
  return list;
}

function split<F extends Field>(name: Name, A: Entries, settings: Settings): Preconditioner<F> {
  const fields = fieldsOf(name, A, settings);
  const { order, starts } = partition(fields, A.rows, "fields");
  const given = fields.map((_, i) => settings.preconditioners?.[i]);
  const lastBuilt = given.findLastIndex((part) => part === undefined || isNamed(part));
  return Scope.run((scope) => {
    const complements = new SchurComplements(scope, settings.schur);
    const parts = given.map((inverse, i): FieldPart => {
      const [before, own] = [order.subarray(0, starts[i]), order.subarray(starts[i], starts[i + 1])];
      const left = scope.use(A.submatrix(own, before));
      const coupling = name === "blockTriangular" && left.nonzeros > 0 ? SparseMatrix.from(left) : undefined;
      const part = { inverse, order: own.length, label: `preconditioners[${i}]`, start: starts[i], coupling };
      const chosen = settings.blocks?.[i];
      if (chosen && (chosen.rows !== own.length || chosen.cols !== own.length)) {
        throw new KrylovError(
          "dimension-mismatch",
          `blocks[${i}] is ${chosen.rows} × ${chosen.cols}, but field ${i} has ${own.length} unknowns.`,
        );
      }
      if (i > lastBuilt) return part;
      let H =
        chosen ?? complements.next(scope.use(A.submatrix(own)), left, scope.use(A.submatrix(before, own)));
      complements.eliminate(H);
      if (inverse !== undefined && !isNamed(inverse)) return part;
      // minres needs a positive definite preconditioner, and a symmetric saddle point has a negative complement.
      if (name === "blockDiagonal" && !chosen && orderings.survey(H.handle).negativeDiagonals === H.rows)
        H = scope.use(H.times(-1));
      const built = inBlock(`field ${i}`, () =>
        inverse === undefined ? exactInverse(scope, H) : buildPart(inverse, H, part.label),
      );
      return { ...part, inverse: built, built };
    });
    const field = parts.reduce((widest, part) => wider(widest, bindPart(scope, part).field), A.field);
    const inOrder = order.every((unknown, k) => unknown === k);
    const gather = inOrder ? undefined : SparseMatrix.adopt(algebra.selection(order, A.rows));
    return new FieldSplit(
      name,
      { rows: A.rows, cols: A.rows, field },
      { ...settings, fields },
      parts,
      gather,
    );
  });
}

/**
 * For a saddle-point or multi-field system: M holds A's blocks below the diagonal, and on it a stand-in for each
 * field's Schur complement. With good ones, the steps of GMRES do not grow with the grid.
 * Ma, Hu, Hu and Xu, "Preconditioned GMRES with Applications".
 */
export const blockTriangular: Builder<FieldSplitOptions> = (A, options) =>
  split(
    "blockTriangular",
    squareEntries(A, "blockTriangular"),
    readOptions(CHECKS, options, "blockTriangular"),
  );

/**
 * As `blockTriangular` without the blocks below the diagonal. It takes about twice the steps, but can be
 * positive definite, as `minres` needs. Murphy, Golub and Wathen, "A Note on Preconditioning for Indefinite Linear Systems".
 */
export const blockDiagonal: Builder<FieldSplitOptions> = (A, options) =>
  split("blockDiagonal", squareEntries(A, "blockDiagonal"), readOptions(CHECKS, options, "blockDiagonal"));
