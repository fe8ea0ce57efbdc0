// The limit of a sequence, with no choice of method, and a refusal to give one to a sequence that has none.
import { integer, invalid, isObject, nonNegative, optional, readOptions, withDefault } from "../checks.js";
import { bestEstimate, type Estimate, LEAST_TERMS } from "./limit.js";
import { anyNumber, differences, EPSILON, finiteNumbers, largest, requireCount } from "./numbers.js";
import { conclude, type LimitResult } from "./result.js";

export interface AccelerateOptions {
  /** Converged means errorEstimate ≤ max(rtol |value|, atol), and at most 1e-6 of the later terms. Default 1e-8. */
  rtol?: number;
  /** Default: 0, but `rtol` times the size of the later terms for a limit that cannot be told from zero. */
  atol?: number;
  /** The most terms that are taken. Default: all of an array, and 10,000 of another iterable. */
  maxTerms?: number;
}

export interface AccelerateResult extends LimitResult {
  /** How many terms were taken. */
  terms: number;
}

const CHECKS = {
  rtol: withDefault(1e-8, nonNegative),
  atol: optional(nonNegative),
  maxTerms: optional(integer(1)),
};

/** An iterable is first judged after this many terms, and then whenever their number has grown by a quarter. */
const FIRST_LOOK = 16;

/** Estimates for sequences that no transform fits, divergent ones among them, can agree to several digits. */
const CREDIBLE = 1e-6;

const DIVERGED =
  "The terms do not approach the extrapolated value. The sequence diverges, or needs more terms.";

/** The terms without their repeats, as a series with gaps has; and whether the last run is too long for a gap. */
function withoutRepeats(terms: readonly number[]): { distinct: number[]; settled: boolean } {
  const distinct: number[] = [];
  let [run, longest] = [0, 0];
  for (const term of terms) {
    if (term !== distinct.at(-1)) {
      distinct.push(term);
      [run, longest] = [0, Math.max(longest, run)];
    }
    run++;
  }
  return { distinct, settled: run >= Math.max(3 * longest + 10, terms.length / 4) };
}

/** A transform also finds a value for many a divergent sequence, such as −1 for 1, 3, 7, 15, … */
function approaches(S: readonly number[], { value, error, persists }: Estimate): boolean {
  const [late, middle, early] = [1, 2, 4].map((part) => {
    const end = Math.ceil(S.length / part);
    return largest(S.slice(Math.floor(end / 2), end).map((term) => term - value));
  });
  const steps = differences(S).map(Math.abs);
  const noise = 8 * EPSILON * largest(S.slice(S.length >> 1));
  if (largest(steps.slice(-Math.ceil(S.length / 4))) <= noise) return true;
  if (persists || steps.length < LEAST_TERMS) return false;
  // The distance must fall, and not ever more slowly.
  if (!(late < 0.998 * middle && (late <= error || middle / late > (early / middle) ** 0.6))) return false;
  const step = bestEstimate(steps);
  return !(step.value > 10 * step.error + noise);
}

function judge(terms: readonly number[], rtol: number, atol: number | undefined): LimitResult {
  const { distinct: S, settled } = withoutRepeats(terms);
  const last = S[S.length - 1];
  const estimate = settled ? { value: last, error: EPSILON * Math.abs(last) } : bestEstimate(S);
  const { value } = estimate;
  const error = estimate.error <= largest(S) ? estimate.error : Infinity;
  const credible = error <= CREDIBLE * largest(S.slice(S.length >> 1).concat(value));
  if (error < Infinity && !settled && !approaches(S, estimate)) {
    const clear = credible && S.length > LEAST_TERMS;
    return conclude(value, Infinity, clear ? "diverged" : "max-iterations", DIVERGED);
  }
  const floor = atol ?? (Math.abs(value) <= error ? rtol * largest(S.slice(S.length >> 1)) : 0);
  if (credible && error <= Math.max(rtol * Math.abs(value), floor))
    return conclude(value, error, "converged");
  const reach = error < Infinity ? `fix the limit only to about ${error.toExponential(1)}` : "show no limit";
  return conclude(
    value,
    error,
    "max-iterations",
    `The terms ${reach}. Pass more of them${credible ? ", or raise rtol" : ""}.`,
  );
}

/**
 * The limit of a sequence that converges slowly: linearly, with alternating sign or logarithmically. For a series,
 * pass its partial sums. Brezinski and Redivo Zaglia, "Extrapolation Methods: Theory and Practice".
 */
export function accelerate(sequence: Iterable<number>, options?: AccelerateOptions): AccelerateResult {
  const { rtol, atol, maxTerms } = readOptions(CHECKS, options, "accelerate");
  if (!isObject(sequence) || typeof sequence[Symbol.iterator] !== "function") {
    throw invalid("sequence", "an array or an iterable of numbers", sequence);
  }
  const verdict = (terms: number[]): AccelerateResult => {
    requireCount(terms, 1, "sequence");
    return { ...judge(terms, rtol, atol), terms: terms.length };
  };
  if (Array.isArray(sequence) || ArrayBuffer.isView(sequence)) {
    return verdict(finiteNumbers(sequence, "sequence").slice(0, maxTerms));
  }

  const terms: number[] = [];
  let [look, before]: [number, AccelerateResult | undefined] = [FIRST_LOOK, undefined];
  for (const given of sequence) {
    const term = anyNumber(given, `Entry ${terms.length} of sequence`);
    if (!Number.isFinite(term)) {
      const reason = `Entry ${terms.length} of sequence is ${term}.`;
      return { ...conclude(terms.at(-1) ?? term, Infinity, "non-finite", reason), terms: terms.length + 1 };
    }
    if (terms.push(term) >= (maxTerms ?? 10_000)) break;
    if (terms.length < look) continue;
    // Many looks are many chances to be misled, so two in a row must agree.
    const result = verdict(terms);
    const slack = result.errorEstimate + (before?.errorEstimate ?? 0);
    if (result.converged && before?.converged && Math.abs(result.value - before.value) <= slack)
      return result;
    [look, before] = [Math.ceil(1.25 * look), result];
  }
  return verdict(terms);
}
