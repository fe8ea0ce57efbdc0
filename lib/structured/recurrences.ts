// The recurrences for the monic p of degree k that the first k rows of the matrix annihilate. Musschoot, "Polynômes
// biorthogonaux : interprétation matricielle et résolution de systèmes linéaires à seconds membres multiples", II.5.2.
import { Scalar } from "../core/scalar.js";
import type { Vec } from "../core/space.js";
import type { Polynomials } from "./polynomials.js";

/** What a step passes on. The three-term recurrences also keep a polynomial and two moments of the step before. */
export interface State {
  readonly p: Vec;
  readonly q: Vec;
  readonly before?: { readonly v: Vec; readonly first: Scalar; readonly second: Scalar };
}

interface Step extends State {
  readonly k: number;
  /** Row k times p: the ratio of the leading minors of orders k + 1 and k. */
  readonly d: Scalar;
  /** Σ vᵢ t(m − i) for the Toeplitz matrix t(i − j), and Σ vᵢ c(m + i) for the Hankel matrix c(i + j + 1). */
  readonly C: (v: Vec, m: number) => Scalar;
  readonly algebra: Polynomials;
}

const [ZERO, ONE] = [new Scalar(0), new Scalar(1)];

/** The monic multiple of q + factor × other, where q has degree k + 1. */
function monicFrom({ algebra, k }: Step, q: Vec, factor: Scalar, other: Vec): Vec {
  const inverse = ONE.over(algebra.coefficient(q, k + 1));
  return algebra.sum([inverse, q], [factor.times(inverse), other]);
}

function afterHankel(step: Step, q: Vec): State {
  const { C, k, d, p } = step;
  return { p: monicFrom(step, q, C(q, k + 1).over(d).neg, p), q };
}

function afterToeplitz(step: Step, q: Vec, e: Scalar): State {
  return { p: monicFrom(step, q, step.C(q, 0).over(e).neg, step.q), q };
}

/** q less the multiple of the shifted p that clears its moment m. */
function cleared({ algebra, C, d, p, q }: Step, m: number): Vec {
  return algebra.sum([1, q], [C(q, m).over(d).neg, p, true]);
}

export const RECURRENCES = {
  /** Levinson, "The Wiener RMS Error Criterion in Filter Design and Prediction". It divides by d alone. */
  levinson(step: Step): State {
    const { algebra, C, k, d, p, q } = step;
    return { p: algebra.sum([1, p, true], [C(p, -1).over(d).neg, q]), q: cleared(step, k + 1) };
  },

  t1({ algebra, C, d, p, q, before }: Step): State {
    const f = C(p, -1);
    const beta = before ? f.over(before.first) : ZERO;
    const alpha = (before ? beta.times(before.second) : f.neg).over(d);
    const next = algebra.sum([1, p, true], [alpha, p], [beta.neg, before?.v ?? p, true]);
    return { p: next, q, before: { v: p, first: f, second: d } };
  },

  t2(step: Step): State {
    return afterToeplitz(step, cleared(step, step.k + 1), step.C(step.q, 0));
  },

  t3(step: Step): State {
    const { algebra, C, k, q, before } = step;
    const [g, e] = [C(q, k + 1), C(q, 0)];
    const omega = before ? g.over(before.first) : ZERO;
    const mu = (before ? omega.times(before.second) : g.neg).over(e);
    const next = algebra.sum([1, q], [mu, q, true], [omega.neg, before?.v ?? q, true]);
    return { ...afterToeplitz(step, next, e), before: { v: q, first: g, second: e } };
  },

  h1({ algebra, C, k, d, p, q, before }: Step): State {
    const s = C(p, k + 2);
    const beta = before ? d.over(before.first) : ZERO;
    const alpha = beta
      .times(before?.second ?? 0)
      .minus(s)
      .over(d);
    const next = algebra.sum([1, p, true], [alpha, p], [beta.neg, before?.v ?? p]);
    return { p: next, q, before: { v: p, first: d, second: s } };
  },

  h2(step: Step): State {
    return afterHankel(step, cleared(step, step.k));
  },

  h3(step: Step): State {
    const { algebra, C, k, q, before } = step;
    const [g, h] = [C(q, k), C(q, k + 1)];
    const rho = before ? g.over(before.first) : ZERO;
    const t = rho
      .times(before?.second ?? 0)
      .minus(h)
      .over(g);
    const scale = ONE.over(t.minus(rho));
    const next = algebra.sum([scale, q, true], [t.times(scale), q], [rho.neg.times(scale), before?.v ?? q]);
    return { ...afterHankel(step, next), before: { v: q, first: g, second: h } };
  },
};

export type Recurrence = keyof typeof RECURRENCES;
