// Formal orthogonal polynomials across blocks, by the three "avoiding look-ahead" recurrences of Ayachour,
// "Application de la biorthogonalité aux méthodes de projection", chapter 2.
import { product, sumOf, tabulate } from "./numbers.js";

export type Variant = 1 | 2 | 3;

/** The degrees from one at which the orthogonal polynomial exists to just before the next. */
export interface Block {
  first: number;
  last: number;
  /** C(x^last P_first), the first moment of P_first that is not zero. */
  pivot: number;
}

/** The functional C(xⁱ) = moments[i], with an arithmetic in which what cancels to `tolerance` is exactly zero. */
export class Functional {
  /** `noise` is the absolute error that the moments already have. */
  constructor(
    readonly moments: readonly number[],
    private readonly tolerance: number,
    private readonly noise = 0,
  ) {}

  /** C(x^power P), or NaN if the moments run out. */
  of(P: readonly number[], power = 0): number {
    return sumOf(P.length, (l) => P[l] * this.moments[power + l]);
  }

  /** As `of`, but 0 for a value that is lost in rounding. */
  significant(P: readonly number[], power = 0): number {
    const { moments, tolerance, noise } = this;
    const value = this.of(P, power);
    const floor = sumOf(P.length, (l) => Math.abs(P[l]) * (tolerance * Math.abs(moments[power + l]) + noise));
    return Math.abs(value) <= floor ? 0 : value;
  }

  /** P − factor × Q. */
  less(P: readonly number[], factor: number, Q: readonly number[]): number[] {
    return tabulate(Math.max(P.length, Q.length), (l) => {
      const entry = (P[l] ?? 0) - factor * (Q[l] ?? 0);
      return Math.abs(entry) <= this.tolerance * Math.abs(P[l] ?? 0) ? 0 : entry;
    });
  }
}

export interface Family {
  /** Monic, one of each degree, up to a regular one. */
  polynomials: number[][];
  blocks: Block[];
}

/** Whole blocks, until `degree` is reached or the moments run out. */
export function orthogonalFamily(C: Functional, degree: number, variant: Variant): Family {
  const [P, blocks] = [[[1]], [] as Block[]];
  for (let k = 0; k < degree; k = P.length - 1) {
    let t = k;
    while (C.significant(P[k], t) === 0) t++;
    if (2 * t + 1 >= C.moments.length) break;
    const [h, old] = [C.of(P[k], t), blocks.at(-1)];
    const mirror = (j: number): number => t + k - j;
    for (let j = k; j <= t; j++) {
      let next = [0, ...P[j]];
      if (variant === 1) next = C.less(next, C.significant(P[j], t + 1) / h, P[k]);
      else if (variant === 2) {
        const sum = sumOf(j - k + 1, (i) => P[j][k + i] * C.significant(P[k], t + 1 + i));
        next = C.less(next, (P[j][k - 1] ?? 0) + sum / h, P[k]);
      } else {
        if (mirror(j) <= j) next = C.less(next, C.significant(product(P[j], P[j]), 1) / h, P[mirror(j)]);
        if (j < t && mirror(j + 1) <= j)
          next = C.less(next, C.significant(product(next, next)) / h, P[mirror(j + 1)]);
      }
      P.push(next);
    }
    if (old) {
      const before = P[old.first];
      P[t + 1] = C.less(P[t + 1], h / old.pivot, before);
      for (let j = k; variant === 1 && j <= t; j++) {
        P[t + 1] = C.less(P[t + 1], -C.significant(before, mirror(j)) / old.pivot, P[j]);
      }
    }
    if (!P[t + 1].every(Number.isFinite)) return { polynomials: P.slice(0, k + 1), blocks };
    blocks.push({ first: k, last: t, pivot: h });
  }
  return { polynomials: P, blocks };
}
