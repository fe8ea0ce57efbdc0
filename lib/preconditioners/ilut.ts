import { boolean, integerOrInfinity, nonNegative, oneOf, optional, withDefault } from "../checks.js";
import { rescaled, withStrongDiagonal } from "../direct/analysis.js";
import { orderings } from "../native/orderings.js";
import { preconditioners } from "../native/preconditioners.js";
import type { Handle } from "../native.js";
import { type Builder, definePreconditioner } from "./build.js";

export interface IlutOptions {
  /** Multipliers below this are dropped, and entries of U below this times their row's norm. Default 1e-4. */
  dropTolerance?: number;
  /** The most entries that a row of each factor may have beyond A's own. Default 20. */
  fill?: number;
  /** Exchange columns when the diagonal entry is under a tenth of the row's largest. Default false. */
  pivoting?: boolean;
  /**
   * Scale A, move large entries to a weak diagonal, and renumber in this way first; or "none" to factorise
   * A as it is. Default: "amd" if the diagonal holds a zero, else "none".
   */
  ordering?: "amd" | "rcm" | "natural" | "none";
}

const CHECKS = {
  dropTolerance: withDefault(1e-4, nonNegative),
  fill: withDefault(20, integerOrInfinity(0)),
  pivoting: withDefault(false, boolean),
  ordering: optional(oneOf(["amd", "rcm", "natural", "none"])),
};

const PIVOT_THRESHOLD = 0.1;

/**
 * Incomplete LU that keeps the large entries wherever they fall. It has two factors.
 * Saad, "ILUT: A Dual Threshold Incomplete LU Factorization".
 */
export const ilut: Builder<IlutOptions> = definePreconditioner({
  name: "ilut",
  checks: CHECKS,
  analyse(scope, A, settings) {
    const ordering = settings.ordering ?? (orderings.survey(A.handle).zeroDiagonals > 0 ? "amd" : "none");
    if (ordering === "none") return undefined;
    const { transform, pattern } = withStrongDiagonal(scope, A);
    if (ordering === "natural") return { handle: transform };
    if (ordering === "rcm") return { handle: scope.own(orderings.narrow(pattern, transform, false)) };
    return { handle: scope.own(orderings.eliminate(pattern, transform, ordering).transform) };
  },
  compute(scope, A, { dropTolerance, fill, pivoting }, analysis) {
    const factorise = (B: Handle): Handle =>
      scope.own(
        preconditioners.ilut(B, dropTolerance, Math.min(fill, A.rows), pivoting ? PIVOT_THRESHOLD : 0),
      );
    if (!analysis) return factorise(A.handle);
    const transform = rescaled(scope, A, "lu", analysis.handle);
    return scope.own(
      orderings.untransform(factorise(scope.own(orderings.transform(A.handle, transform))), transform),
    );
  },
});
