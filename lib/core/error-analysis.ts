/**
 * A bound cannot be on the wrong side of the truth. An estimate can, by any amount. A measurement was
 * computed directly, and is right up to its own rounding.
 */
export type FigureKind = "bound" | "estimate" | "measurement";

export interface Figure {
  value: number;
  kind: FigureKind;
}

/** Arioli and Fassino's account of ‖x − x_j‖ after one step of GMRES or FOM, to first order in the roundoff. */
export interface StepErrors {
  iteration: number;
  /**
   * Of all the numbers here. They are bounds in a first cycle from zero, with "householder", no preconditioner,
   * rows of at most 32 entries and a bound on σ_min. Otherwise they are estimates, for that cycle's equation.
   */
  kind: "bound" | "estimate";
  /** The method's own residual norm. */
  residualNorm: number;
  /** Of H̄ for GMRES, and of H for FOM. */
  projectedCondition: number;
  /** T1: from rounding in the basis. */
  basis: number;
  /** T1 with the paper's own constant, which takes every step to be the nth. */
  basisAtFullLength: number;
  /** T2: the error that exact arithmetic would leave, and the only one that more steps reduce. */
  approximation: number;
  /** T3: from rounding in the projected problem. */
  projectedSolve: number;
  /** T4: from rounding in forming x. */
  update: number;
  total: number;
  /** The most by which `residualNorm` differs from the true residual's. */
  residualGap: number;
}

/** Norms are 2-norms, and x* is the exact solution of the system as it is stored. */
export interface ErrorAnalysis {
  /** An upper bound on ‖x − x*‖, or null when none can be proved. */
  forwardErrorBound: number | null;
  /** ‖x − x*‖: that bound, or else an estimate. */
  forwardError: Figure;
  /** ‖x − x*‖/‖x*‖. */
  relativeForwardError: Figure;
  /** The decimal digits to which x as a whole is right, at least. Small entries may have fewer. */
  trustedDigits: Figure;
  /** ‖b − A x‖/(‖A‖ ‖x‖ + ‖b‖), with `norm` for ‖A‖. */
  backwardError: Figure;
  /** ‖A‖; a bound is from above. */
  norm: Figure;
  /** The least singular value of A; a bound is from below. */
  sigmaMin: Figure & { source: "caller" | "diagonal dominance" | "dense SVD" | "iteration" };
  /** `norm` over `sigmaMin`. */
  conditionNumber: Figure;
  /** False once the residual is lost in its own rounding, or the method has stalled. */
  moreIterationsCanHelp: boolean;
  /** Steps that surely take unrestarted, unpreconditioned GMRES from zero to the tolerance, if A + Aᴴ is definite. */
  stepsForecast: Figure | null;
  /** How far the method's last residual norm was from the true one. */
  residualGap: Figure | null;
  /** For GMRES and FOM, the worst ‖I − Vᴴ V‖_F of any cycle. */
  orthogonalityLoss: Figure | null;
  /** For GMRES and FOM, the worst ‖A V − V H̄‖_F/‖A‖ of any cycle. */
  arnoldiDefect: Figure | null;
  /** What Arioli and Fassino allow for that. */
  arnoldiDefectLimit: Figure | null;
  /** For GMRES and FOM on real or complex data, one for each iteration. */
  steps: StepErrors[];
  /** The findings in plain words. */
  summary: string;
}
