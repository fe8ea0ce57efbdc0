// Vanderbei, "Symmetric Quasidefinite Matrices".
import { MOST_ENTRIES } from "../../checks.js";
import { type LinearMap, NativeMap } from "../../core/linear-map.js";
import type { Scope } from "../../core/scope.js";
import { type Analysis, analyseSparse, factorBytes, rescaled } from "../../direct/analysis.js";
import { KrylovError } from "../../errors.js";
import type { SparseMatrix } from "../../matrix/sparse.js";
import { direct } from "../../native/direct.js";
import { orderings } from "../../native/orderings.js";
import { runtime } from "../../native.js";

/**
 * L D Lᵀ of matrices [H Rᵀ; R −W] of one pattern, with H and W positive definite. Such a matrix needs no
 * pivoting, so one order serves them all. `ldl` would take their widely spread pivots for a failure.
 */
export class QuasiDefinite {
  private readonly analysis: Analysis;

  /** The analysis lives as long as `scope`. */
  constructor(scope: Scope, pattern: SparseMatrix) {
    this.analysis = analyseSparse(scope, pattern, "ldl", "amd");
    if (this.analysis.entries > MOST_ENTRIES / 4) {
      const advice = 'Set preconditioner to "diagonal" or "none".';
      throw new KrylovError(
        "too-large",
        `The preconditioner would have ${this.analysis.entries} entries. ${advice}`,
      );
    }
  }

  /** The inverse of A, valid as long as `scope`; undefined if rounding has left a pivot of zero. */
  invert(scope: Scope, A: SparseMatrix): LinearMap | undefined {
    runtime.requireMemory(factorBytes(A, this.analysis));
    const transform = rescaled(scope, A, "ldl", this.analysis.transform);
    const { inverse } = direct.sparse("ldl", A.handle, transform, this.analysis.entries, 0);
    return inverse && new NativeMap(scope.own(orderings.untransform(scope.own(inverse), transform)), A);
  }
}
