import type { ErrorAnalysis } from "../core/error-analysis.js";
import type { Status } from "../core/result.js";

type Figures = Omit<ErrorAnalysis, "summary">;

interface Circumstances {
  readonly status: Status;
  readonly atRoundingLevel: boolean;
  /** The caller's `sigmaMin` proved too large. */
  readonly refuted: boolean;
  readonly operator: boolean;
}

function trust(
  { trustedDigits, relativeForwardError: error, sigmaMin }: Figures,
  operator: boolean,
): string[] {
  const digits = `${trustedDigits.value} digit${trustedDigits.value === 1 ? "" : "s"}`;
  const size = error.value.toExponential(1);
  if (error.kind === "estimate") {
    return [
      trustedDigits.value > 0
        ? `About ${digits} of x look right, with a relative error near ${size}.`
        : "No digit of x looks reliable.",
      "This is an estimate, not a bound: the error can be far larger.",
      "A bound needs a lower bound on the least singular value of A, given as sigmaMin.",
    ];
  }
  const provisos = [
    ...(sigmaMin.source === "caller" ? ["your sigmaMin is right"] : []),
    ...(operator ? ["the operator is linear up to rounding"] : []),
  ];
  return [
    trustedDigits.value > 0
      ? `At least ${digits} of x can be trusted: its relative error is at most ${size}.`
      : "No digit of x can be guaranteed.",
    provisos.length > 0 ? `This is a bound, provided that ${provisos.join(" and ")}.` : "This is a bound.",
  ];
}

function outlook({ moreIterationsCanHelp }: Figures, { status, atRoundingLevel }: Circumstances): string {
  if (atRoundingLevel) return "The residual is down to rounding errors, so more iterations cannot help.";
  if (!moreIterationsCanHelp) return "The method has stalled, so more iterations of it cannot help.";
  return status === "converged"
    ? "A smaller rtol would give more digits."
    : "More iterations can still help.";
}

/** The figures in plain words. */
export function summarise(figures: Figures, circumstances: Circumstances): string {
  const { value, kind } = figures.conditionNumber;
  const sentences = trust(figures, circumstances.operator);
  if (circumstances.refuted)
    sentences.unshift("The sigmaMin given is too large to be true, and was not used.");
  if (value >= 1e15) sentences.push("A may be singular to working precision.");
  else if (value > 0) {
    sentences.push(
      `The condition number is ${kind === "bound" ? "at most" : "estimated at"} ${value.toExponential(1)}.`,
    );
  }
  return [...sentences, outlook(figures, circumstances)].join(" ");
}
