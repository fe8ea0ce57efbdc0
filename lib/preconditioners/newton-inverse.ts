import { dimension, integer, optional, withDefault } from "../checks.js";
import { algebra } from "../native/algebra.js";
import { preconditioners } from "../native/preconditioners.js";
import { type Builder, definePreconditioner } from "./build.js";

export interface NewtonInverseOptions {
  /** Steps of Newton's iteration; applying the result takes 2^steps − 1 products. Default 2. */
  steps?: number;
  /** Only entries at most this far from the diagonal are used. Default: all. */
  bandwidth?: number;
}

/**
 * The approximate inverse from Newton's iteration N ← (2 I − N A) N, started at the inverse of the diagonal.
 * It is never formed, since k steps equal 2^k Jacobi sweeps, and it improves only where those converge. Inoue and
 * Nodera, "Evaluation of Preconditioning by using block factorization with RB-ordering on Origin2400".
 */
export const newtonInverse: Builder<NewtonInverseOptions> = definePreconditioner({
  name: "newtonInverse",
  checks: { steps: withDefault(2, integer(0, 13)), bandwidth: optional(dimension) },
  compute(scope, A, { steps, bandwidth }) {
    const kept = bandwidth === undefined ? A.handle : scope.own(algebra.band(A.handle, bandwidth));
    return scope.own(preconditioners.repeat(kept, scope.own(preconditioners.jacobi(kept, 1)), 2 ** steps));
  },
});
