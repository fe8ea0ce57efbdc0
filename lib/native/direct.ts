import { area, type Handle } from "../native.js";

export type FactorKind = "lu" | "qr" | "cholesky" | "ldl";

/** The factorisation of the B that a transform makes of A. Columns are A's. */
export interface Factored {
  /** Applies B⁻¹; missing if a pivot was zero. */
  readonly inverse: Handle | undefined;
  /** The smallest pivot over the largest, and the column of the smallest. */
  readonly pivotRatio: number;
  readonly weakestColumn: number;
  /** Where a Hermitian factorisation first met a pivot that was not positive, or -1. */
  readonly indefiniteColumn: number;
}

interface Direct {
  /** The transform must only scale. */
  dense(kind: FactorKind, A: Handle, transform: Handle): Factored;
  /** Dense L D Lᴴ or L Lᴴ of a definite quaternion matrix, without pivoting. */
  quaternion(A: Handle, transform: Handle, unitDiagonal: boolean, rightLooking: boolean): Factored;
  /** "cholesky" is "ldl" here. `entries` is the predicted size of L. */
  sparse(kind: FactorKind, A: Handle, transform: Handle, entries: number, pivotThreshold: number): Factored;
  /** A quicker "lu" or "ldl" in a transform's fronts, whose pivots can be too small for it to be stable. */
  frontal(A: Handle, transform: Handle, hermitian: boolean): Factored;
  /** The column-major factors of A, from the `inverse` of a dense "cholesky" or "ldl". */
  hermitianFactors(
    inverse: Handle,
    transform: Handle,
  ): { L: Float64Array; D: Float64Array; order: Int32Array };
  /** An estimate from below of an operator's 1-norm. */
  estimateNormOne(M: Handle): number;
  adjoint(M: Handle): Handle;
}

export const direct = area<Direct>("direct");
