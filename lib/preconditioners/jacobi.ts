import { NativePreconditioner, type Preconditioner } from "../core/preconditioner.js";
import type { MatrixLike } from "../matrix/matrix.js";
import type { FieldOf } from "../matrix/vectors.js";
import { preconditioners } from "../native/preconditioners.js";
import { squareEntries } from "./build.js";

/**
 * The Jacobi preconditioner M = diag(A): nearly free, and enough for strongly diagonal matrices.
 */
export function jacobi<A extends MatrixLike>(A: A): Preconditioner<FieldOf<A>> {
  return new NativePreconditioner("jacobi", preconditioners.jacobi(squareEntries(A, "jacobi").handle));
}
