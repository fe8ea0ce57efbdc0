import { NativePreconditioner, type Preconditioner } from "../core/preconditioner.js";
import type { MatrixLike } from "../matrix/matrix.js";
import type { FieldOf } from "../matrix/vectors.js";
import { preconditioners } from "../native/preconditioners.js";
import { squareEntries } from "./build.js";

/**
 * Incomplete LU factorisation without fill: L U equals A on A's own pattern. It has two factors.
 * Saad, "Iterative Methods for Sparse Linear Systems", section 10.3.
 */
export function ilu0<A extends MatrixLike>(A: A): Preconditioner<FieldOf<A>> {
  return new NativePreconditioner("ilu0", preconditioners.ilu0(squareEntries(A, "ilu0").handle));
}
