// What can be said of an x after the fact, whichever method found it.
import type { ErrorAnalysis, Figure, FigureKind } from "../core/error-analysis.js";
import type { Settings } from "../core/options.js";
import type { Status } from "../core/result.js";
import { hypot, powerOfTwoNear, ROUNDOFF } from "../core/scalar.js";
import type { Vec } from "../core/space.js";
import type { LinearSystem } from "../core/system.js";
import { accuracy } from "../native/accuracy.js";
import type { Spectrum } from "./spectrum.js";
import { summarise } from "./words.js";

/** The end of a solve. `x` is in the system's own scale. */
export interface Answer {
  readonly x: Vec;
  readonly status: Status;
  /** Present if x is to minimise ‖b − A x‖² + damp² ‖x‖². */
  readonly damp?: number;
  /** Solves A d = r roughly. It lets an estimate see what x and the iteration do not. */
  readonly solveRoughly?: ((r: Vec) => Vec) | undefined;
}

/** What only the iteration itself can tell. */
export type IterationFigures = Pick<
  ErrorAnalysis,
  "residualGap" | "orthogonalityLoss" | "arnoldiDefect" | "arnoldiDefectLimit" | "steps"
>;

const NO_ITERATION = (): IterationFigures => ({
  residualGap: null,
  orthogonalityLoss: null,
  arnoldiDefect: null,
  arnoldiDefectLimit: null,
  steps: [],
});

/** The most by which the computed b − A x differs from the exact one. */
function residualRounding({ A, b, bNorm, space, domain }: LinearSystem, x: Vec, norm: number): number {
  if (A.sparse) {
    const bound = space.create();
    accuracy.residualRounding(A.sparse().handle, b.id, x.id, bound.id);
    return space.norm(bound);
  }
  // An operator's own rounding cannot be known, but shows when the same product is taken at another scale.
  const image = A.map.times(domain.copy(x, 0.7));
  const noise = space.set(image, [-1 / 0.7, image], [1, A.map.times(x)]);
  return 10 * noise + 32 * ROUNDOFF * norm * domain.norm(x) + 32 * ROUNDOFF * bNorm;
}

/** An error is at most `reducible + rounding`, of which iterating can shrink only the first. */
interface Parts {
  readonly reducible: number;
  readonly rounding: number;
}

/** x* − x = (Aᴴ A + damp² I)⁻¹ (Aᴴ r − damp² x), where σ is the least singular value of [A; damp I]. */
function byGradient(
  system: LinearSystem,
  { x, damp = 0 }: Answer,
  r: Vec,
  norm: number,
  sigma: number,
): Parts {
  const { space, domain, A } = system;
  const residualNorm = space.norm(r);
  const unit = powerOfTwoNear(residualNorm || 1);
  const gradient = A.map.adjointTimes(space.copy(r, 1 / unit));
  const pull = (damp / sigma) * damp;
  const size = domain.set(gradient, [1 / sigma, gradient], [-pull / unit, x]) * (unit / sigma);
  // ‖|A|‖ is at most √min(m, n) ‖A‖.
  const doubt = 4 * (space.length + 4) * ROUNDOFF * Math.sqrt(Math.min(space.length, domain.length));
  return {
    reducible: size,
    rounding:
      doubt * (norm / sigma) * (residualNorm / sigma) + (8 * ROUNDOFF * pull * domain.norm(x)) / sigma,
  };
}

/** Elman's bound: a step of GMRES leaves at most √(1 − μ²/‖A‖²) of the residual. */
function forecast({ definiteness, norm }: Spectrum, reduction: number): Figure | null {
  if (!(definiteness > 0 && reduction > 0)) return null;
  const steps = (2 * Math.log(reduction)) / Math.log1p(-(Math.min(definiteness / norm.value, 1) ** 2));
  return { value: reduction < 1 ? Math.max(Math.ceil(steps), 1) : 0, kind: "bound" };
}

/** The analysis of an answer, from ‖x − x*‖ ≤ (‖r‖ + the rounding in r)/σ_min. */
export function analyseAnswer(
  system: LinearSystem,
  spectrum: Spectrum,
  answer: Answer,
  tolerances: Pick<Settings, "rtol" | "atol">,
  iterationFigures = NO_ITERATION,
): ErrorAnalysis {
  const { space, domain, bNorm } = system;
  const { x, damp, status, solveRoughly } = answer;
  const r = space.create();
  const [residualNorm, xNorm] = [system.A.map.residual(system.b, x, r), domain.norm(x)];
  for (const v of [x, domain.random(1)]) spectrum.probe(v);
  if (spectrum.sigmaMin.kind !== "bound" && solveRoughly) {
    // The first solve is for the error itself; the second is a step of inverse iteration from it and from x.
    const error = solveRoughly(residualNorm > 0 ? r : space.random(2));
    const both = [error, x].map((v) => [1 / powerOfTwoNear(domain.norm(v)), v] as const);
    for (const v of [error, solveRoughly(domain.sum(...both))]) spectrum.probe(v);
  }

  const { norm, sigmaMin } = spectrum;
  const proved = sigmaMin.kind === "bound";
  const sigma = hypot(proved || !damp ? sigmaMin.value : 0, damp ?? 0);
  const slack = bNorm === 0 ? 0 : residualRounding(system, x, norm.value);
  const candidates: Parts[] = damp ? [] : [{ reducible: residualNorm && residualNorm / sigma, rounding: 0 }];
  if (damp !== undefined) candidates.push(byGradient(system, answer, r, norm.value, sigma));
  const [{ reducible, rounding }] = candidates.sort(
    (a, b) => a.reducible + a.rounding - b.reducible - b.rounding,
  );
  const floor = rounding + (slack && slack / sigma);
  // The norms themselves are rounded sums.
  const doubt = 1 + 4 * (space.length + domain.length + 8) * ROUNDOFF;
  const sum = (reducible + floor) * doubt;
  const error = Number.isNaN(sum) ? Infinity : sum;

  const forwardError = error && error / system.scale + Number.MIN_VALUE;
  const kind: FigureKind = (proved || damp) && forwardError < Infinity ? "bound" : "estimate";
  // ‖x*‖ is at least ‖x‖ less the error.
  const relative = error && (error < xNorm / doubt ? error / (xNorm / doubt - error) : Infinity);
  const stalled = status === "stagnated" || status === "singular" || status === "non-finite";
  const atRoundingLevel = damp === undefined ? residualNorm <= slack : reducible <= floor;
  const figures = {
    forwardErrorBound: kind === "bound" ? forwardError : null,
    forwardError: { value: forwardError, kind },
    relativeForwardError: { value: relative, kind },
    trustedDigits: { value: Math.min(Math.max(Math.floor(-Math.log10(relative)), 0), 16), kind },
    backwardError: {
      value: residualNorm && residualNorm / (norm.value * xNorm + bNorm),
      kind: norm.kind === "measurement" ? norm.kind : "estimate",
    },
    norm,
    sigmaMin,
    conditionNumber: {
      value: norm.value / sigmaMin.value,
      kind: proved && norm.kind !== "estimate" ? "bound" : "estimate",
    },
    moreIterationsCanHelp: !stalled && !atRoundingLevel,
    stepsForecast: forecast(spectrum, system.tolerance(tolerances) / bNorm),
    ...iterationFigures(),
  } satisfies Omit<ErrorAnalysis, "summary">;
  const circumstances = { status, atRoundingLevel, refuted: spectrum.refuted, operator: !system.A.sparse };
  return { ...figures, summary: summarise(figures, circumstances) };
}
