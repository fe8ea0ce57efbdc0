/** One plan that `solve` tried. */
export interface Attempt {
  /** "direct" is a complete factorisation, which `preconditioner` names, with iterative refinement. */
  method: string;
  preconditioner: string;
  /** Why it was chosen. */
  reason: string;
  /** How it ended. */
  outcome: string;
  iterations: number;
  /** With its set-up, unless `solver` did that earlier. */
  seconds: number;
}

export interface Attempts {
  /** What was tried, in order. */
  attempts: Attempt[];
}
