// The best estimate of a limit that some terms allow. Several transforms of several orders compete, and each is
// judged by how it changes with its order, with the number of terms, and with their rounding errors.
import { Functional, orthogonalFamily } from "./moments.js";
import { differences, EPSILON, tabulate } from "./numbers.js";
import { epsilon, rational } from "./tables.js";

export interface Estimate {
  readonly value: number;
  readonly error: number;
  /** Whether the terms fit a sum of geometric sequences of which one does not decay. */
  readonly persists?: boolean;
}

/** The estimate of order k from the terms up to index `last`, or undefined if they are too few. */
type Contender = (S: readonly number[], last: number, k: number) => number | undefined;

/** `count` indices from `least` on, that end at `last`. */
type Sampling = (last: number, count: number, least: number) => number[] | undefined;

const MOST_ORDER = 14;
export const LEAST_TERMS = 8;
const SAFETY = 8;

/** An estimate is compared with those from this share of the terms, and from its square. */
const EARLIER = 0.8;

function sampling(before: (index: number, last: number) => number): Sampling {
  return (last, count, least) => {
    const indices = [last];
    while (indices.length < count) indices.unshift(before(indices[0], last));
    return indices[0] >= least ? indices : undefined;
  };
}

const consecutive = sampling((index) => index - 1);
/** An odd stride keeps an alternation. */
const strided = sampling((index, last) => index - (2 * Math.floor(last / 32) + 1));
/** Neighbours are nearly dependent when convergence is logarithmic; indices in a fixed ratio are not. */
const geometric = sampling((index) => Math.min(index - 1, Math.round(index / 1.3)));

function shanks(sample: Sampling): Contender {
  return (S, last, k) => {
    const indices = sample(last, 2 * k + 1, 0);
    return indices && epsilon(indices.map((n) => S[n]));
  };
}

/** Whether the steps at these indices shrink, and keep their sign or alternate. A step near zero would pin an estimate. */
function isSmooth(S: readonly number[], indices: readonly number[]): boolean {
  const ratios = indices.slice(1).map((n, i) => (S[n] - S[n - 1]) / (S[indices[i]] - S[indices[i] - 1]));
  const fits = (sign: number): boolean =>
    ratios.every((ratio, i) => ratio * sign ** (indices[i + 1] - indices[i]) > 0);
  return ratios.every((ratio) => Math.abs(ratio) < 1) && (fits(1) || fits(-1));
}

function rho(sample: Sampling): Contender {
  return (S, last, k) => {
    const indices = sample(last, 2 * k + 1, 1);
    if (!indices || !isSmooth(S, indices)) return undefined;
    return rational(
      indices.map((n) => S[n]),
      indices.map((n) => 1 / (n + 1)),
    );
  };
}

/**
 * Levin's u transform, for errors n (S_n − S_{n−1}) (a + b/n + …), by divided differences in 1/n. Sidi, "An Algorithm
 * for a Special Case of a Generalization of the Richardson Extrapolation Process".
 */
function levin(sample: Sampling): Contender {
  return (S, last, k) => {
    const indices = sample(last, k + 1, 1);
    if (!indices || !isSmooth(S, indices)) return undefined;
    const t = indices.map((n) => 1 / (n + 1));
    let [above, below] = [0, 0];
    for (const [i, n] of indices.entries()) {
      const spread = t.reduce((all, other, j) => (j === i ? all : all * (t[i] - other) * last), n + 1);
      const weight = (S[last] - S[last - 1]) / (S[n] - S[n - 1]) / spread;
      above += weight * (S[n] - S[last]);
      below += weight;
    }
    return S[last] + above / below;
  };
}

/** Whether the k ratios that Shanks's transform fits lie inside the unit circle, by the test of Schur and Cohn. */
function decays(S: readonly number[], sample: Sampling, k: number): boolean {
  const steps = differences((sample(S.length - 1, 2 * k + 1, 0) ?? []).map((n) => S[n]));
  const { polynomials } = orthogonalFamily(new Functional(steps, 0), k, 2);
  let P = polynomials[polynomials.length - 1].map((coefficient, l) => coefficient * (1 - 1e-7) ** l);
  while (P.length > 1) {
    const reflection = P[0] / P[P.length - 1];
    if (!(Math.abs(reflection) < 1)) return false;
    P = P.map((coefficient, l, all) => coefficient - reflection * all[all.length - 1 - l]).slice(1);
  }
  return true;
}

const EVEN_SAMPLINGS = [consecutive, strided];
const CONTENDERS = [...EVEN_SAMPLINGS.map(shanks), levin(consecutive), levin(geometric), rho(geometric)];

/** The terms with errors of the size of their rounding, in a fixed pattern without a period. */
function shaken(S: readonly number[], pattern: number): number[] {
  return S.map((term, n) => term * (1 + (Math.sin(pattern * n * n + n) > 0 ? EPSILON : -EPSILON)));
}

function judge(contender: Contender, copies: number[][], k: number, ends: number[]): Estimate | undefined {
  const [S, ...others] = copies;
  /** Of the highest order up to this one that the terms allow. */
  const upTo = (terms: number[], last: number, order: number): number => {
    for (let j = order; j > 0; j--) {
      const value = contender(terms, last, j);
      if (Number.isFinite(value)) return value as number;
    }
    return terms[last];
  };
  const value = k === 0 ? S[ends[0]] : contender(S, ends[0], k);
  if (value === undefined) return undefined;
  const [neighbour, earlier, earliest] = ends.slice(1).map((last) => upTo(S, last, k));
  const noise = Math.max(
    EPSILON * Math.abs(value),
    ...others.map((terms) => Math.abs(upTo(terms, ends[0], k) - value)),
  );
  const [recent, former] = [Math.abs(value - earlier), Math.abs(earlier - earliest)];
  // Estimates that creep have further to go than their last move shows.
  const creeps = recent > 10 * noise && (value - earlier) * (earlier - earliest) > 0;
  const ahead = creeps ? recent * Math.max(1, recent / Math.max(former - recent, 0)) : recent;
  const [lower, higher] = [k - 1, k + 1].map((order) =>
    order > 0 ? contender(S, ends[0], order) : undefined,
  );
  const gaps = [lower, higher].flatMap((other) => (other === undefined ? [] : [Math.abs(value - other)]));
  // An exact fit leaves the next order nothing to divide by.
  const exact = gaps.length === 0 || (higher !== undefined && !Number.isFinite(higher));
  const gap = exact ? 0 : Math.min(...gaps.filter(Number.isFinite));
  const change = Math.max(ahead, Math.abs(value - neighbour), gap);
  // A transform that gains few digits on the terms does not fit them, and its changes say little of its error.
  const misfit = change > 4 * noise ? Math.min(50, (1e5 * change) / Math.abs(value - S[ends[0]])) : 0;
  return { value, error: SAFETY * Math.max(change * (1 + misfit), noise) };
}

export function bestEstimate(S: readonly number[]): Estimate {
  const last = S.length - 1;
  const copies = [[...S], ...tabulate(2, (pattern) => shaken(S, pattern + 1))];
  const earlier = Math.min(last - 2, Math.floor(EARLIER * last));
  const ends = [last, last - 1, earlier, Math.min(earlier - 1, Math.floor(EARLIER * earlier))];
  let best: Estimate = { value: S[last], error: Infinity };
  if (S.length < LEAST_TERMS) return best;
  const columns = CONTENDERS.map((contender) =>
    tabulate(MOST_ORDER + 1, (k) => judge(contender, copies, k, ends)),
  );
  for (const estimate of columns.flat()) if (estimate && estimate.error < best.error) best = estimate;
  // Higher orders than are needed fit the rounding errors, whose ratios mean nothing.
  const verdicts = EVEN_SAMPLINGS.flatMap((sample, i) => {
    const k = columns[i].findIndex((estimate) => estimate && estimate.error <= 100 * best.error);
    return k < 0 ? [] : [decays(S, sample, k)];
  });
  return { ...best, persists: verdicts.length > 0 && !verdicts.includes(true) };
}
