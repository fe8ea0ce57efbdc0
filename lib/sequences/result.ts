/** Why a search for a limit ended. Later versions may add to the list. */
export type LimitStatus = "converged" | "max-iterations" | "stagnated" | "diverged" | "non-finite";

/** What `accelerate`, `findRoot` and `fixedPoint` have in common. */
export interface LimitResult<Value = number> {
  /** The answer; or, without `converged`, the best candidate. */
  value: Value;
  /** True only if `value` passed a check that does not rely on the method that found it. */
  converged: boolean;
  /** How far `value` may be from the truth; Infinity if nothing shows that there is one. */
  errorEstimate: number;
  status: LimitStatus;
  /** The status in words, with what to try next after a failure. */
  message: string;
}

export function conclude<Value>(
  value: Value,
  errorEstimate: number,
  status: LimitStatus,
  reason = "",
): LimitResult<Value> {
  const converged = status === "converged";
  const message = converged ? `Converged to within about ${errorEstimate.toExponential(1)}.` : reason;
  return { value, converged, errorEstimate, status, message };
}
