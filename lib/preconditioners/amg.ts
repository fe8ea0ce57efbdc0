import { numberWhere, readOptions, withDefault } from "../checks.js";
import type { LinearMap } from "../core/linear-map.js";
import { Preconditioner } from "../core/preconditioner.js";
import type { Scope } from "../core/scope.js";
import { requireSameSize } from "../direct/entries.js";
import type { MatrixLike } from "../matrix/matrix.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field, FieldOf } from "../matrix/vectors.js";
import { runtime } from "../native.js";
import { shareable } from "../shareable.js";
import { MultigridCycle } from "./amg-cycle.js";
import { type Level, newLevels, refreshedLevels } from "./amg-levels.js";
import { squareEntries } from "./build.js";

export interface AmgOptions {
  /** Unknowns are grouped only along couplings of at least this share of their row's largest. Default 0.25. */
  strength?: number;
}

const CHECKS = {
  strength: withDefault(
    0.25,
    numberWhere("a number from 0 to 1", (x) => x >= 0 && x <= 1),
  ),
};

/** A hierarchy of ever smaller matrices; applying it runs one multigrid cycle. */
export class Multigrid<F extends Field = "real"> extends Preconditioner<F> {
  static {
    shareable(Multigrid);
  }

  /** The size of each level, finest first. A single large one means that the matrix would not coarsen. */
  readonly levels: readonly { readonly order: number; readonly nonzeros: number }[];
  private readonly hierarchy: readonly Level[];

  /** @internal */
  constructor(A: SparseMatrix<Field>, hierarchy: readonly Level[]) {
    super("amg", A);
    this.levels = hierarchy.map(({ order, nonzeros }) => ({ order, nonzeros }));
    this.hierarchy = hierarchy;
  }

  /** @internal */
  bind(scope: Scope): LinearMap {
    return new MultigridCycle(scope, this.hierarchy, this.field);
  }

  /** The preconditioner of a matrix with new values, on the same groups of unknowns. */
  refresh<A extends MatrixLike>(A: A): Multigrid<FieldOf<A>> {
    const matrix = squareEntries(A, "amg");
    requireSameSize(matrix, this, "amg");
    return new Multigrid(matrix, refreshedLevels(matrix.handle, this.hierarchy));
  }

  dispose(): void {
    for (const { handles } of this.hierarchy)
      for (const handle of Object.values(handles)) runtime.release(handle);
  }
}

/**
 * Algebraic multigrid by pairwise aggregation, for diffusion and convection-diffusion: matrices whose
 * large entries off the diagonal oppose it in sign. Iterations hardly grow with the size of the grid.
 * It is a fixed linear operator, and Hermitian positive definite when A is.
 * Notay, "An aggregation-based algebraic multigrid method".
 */
export function amg<A extends MatrixLike>(A: A, options?: AmgOptions): Multigrid<FieldOf<A>> {
  const { strength } = readOptions(CHECKS, options, "amg");
  const matrix = squareEntries(A, "amg");
  return new Multigrid(matrix, newLevels(matrix.handle, strength));
}
