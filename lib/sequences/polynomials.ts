// The public tools for moments and power series. Coefficients start with the constant.
import {
  type Check,
  finiteNumber,
  integer,
  invalid,
  nonNegative,
  numberWhere,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import { KrylovError } from "../errors.js";
import { type Block, Functional, orthogonalFamily, type Variant } from "./moments.js";
import { finiteNumbers, product, requireCount, tabulate, valueAt } from "./numbers.js";

export interface MomentOptions {
  /** Which of Ayachour's three recurrences crosses a block. They differ only inside it. */
  variant?: Variant;
  /** A sum up to this times the moduli of its terms counts as zero. Default 1e-13. */
  breakdownTolerance?: number;
}

export const BREAKDOWN_TOLERANCE = 1e-13;
const TOLERANCE = { breakdownTolerance: withDefault(BREAKDOWN_TOLERANCE, nonNegative) };
const CHECKS = {
  ...TOLERANCE,
  variant: optional(numberWhere("1, 2 or 3", (x) => [1, 2, 3].includes(x)) as Check<Variant>),
};

export interface OrthogonalPolynomials {
  /** Monic, of degrees 0, 1, …, as far as the moments determine a regular one. */
  polynomials: number[][];
  /** A polynomial is regular, that is orthogonal to all lower powers, if it starts a block or is the last. */
  blocks: Block[];
}

/**
 * The formal orthogonal polynomials of the functional C(xⁱ) = moments[i], with stand-ins at the degrees where none
 * exists. Ayachour, "Application de la biorthogonalité aux méthodes de projection", chapter 2.
 */
export function orthogonalPolynomials(
  moments: ArrayLike<number>,
  options?: MomentOptions,
): OrthogonalPolynomials {
  const { variant = 2, breakdownTolerance } = readOptions(CHECKS, options, "orthogonalPolynomials");
  return orthogonalFamily(
    new Functional(finiteNumbers(moments, "moments"), breakdownTolerance),
    Infinity,
    variant,
  );
}

export interface PadeApproximant {
  /** p + 1 and q + 1 coefficients. The denominator's first is 1. */
  numerator: number[];
  denominator: number[];
  /** False inside a block of the Padé table, or where rounding leaves the full degrees undetermined. */
  regular: boolean;
  /** The value of the fraction. */
  at(t: number): number;
}

/** As `pade`, without the checks. */
export function approximant(
  c: number[],
  p: number,
  q: number,
  tolerance = BREAKDOWN_TOLERANCE,
  variant?: Variant,
): PadeApproximant {
  const shift = p - q + 1;
  const moments = tabulate(c.length - shift, (i) => c[shift + i] ?? 0);
  const { polynomials, blocks } = orthogonalFamily(new Functional(moments, tolerance), q, variant ?? 2);
  const corner = blocks.find(({ last }) => last >= q)?.first ?? Math.min(q, polynomials.length - 1);
  const P = (variant && polynomials[q]) || polynomials[corner];
  const denominator = tabulate(q + 1, (i) => P[P.length - 1 - i] ?? 0);
  const numerator = product(denominator, c, p + 1);
  const at = (t: number): number => valueAt(numerator, finiteNumber(t, "t")) / valueAt(denominator, t);
  return { numerator, denominator, regular: corner === q, at };
}

/**
 * The Padé approximant [p/q] of the power series with these coefficients. Inside a block of the table it is that of
 * the block's corner; with a `variant`, times that recurrence's common factor. Ayachour, "Application de la
 * biorthogonalité aux méthodes de projection", section 2.5.
 */
export function pade(
  coefficients: ArrayLike<number>,
  p: number,
  q: number,
  options?: MomentOptions,
): PadeApproximant {
  const { variant, breakdownTolerance } = readOptions(CHECKS, options, "pade");
  const c = finiteNumbers(coefficients, "coefficients");
  requireCount(c, integer(0)(p, "p") + integer(0)(q, "q") + 1, "coefficients");
  return approximant(c, p, q, breakdownTolerance, variant);
}

/** q[n][i] and e[n][i] are the entries of diagonal n and column i. Column 0 holds zeros. */
export interface QdTable {
  q: number[][];
  e: number[][];
}

/**
 * The quotient-difference table of a power series, carried across blocks. Column i of q tends to the inverse of the
 * i-th nearest pole. Ayachour, "Application de la biorthogonalité aux méthodes de projection", section 2.5.3.
 */
export function qdTable(
  coefficients: ArrayLike<number>,
  options?: Pick<MomentOptions, "breakdownTolerance">,
): QdTable {
  const { breakdownTolerance } = readOptions(TOLERANCE, options, "qdTable");
  const c = finiteNumbers(coefficients, "coefficients");
  const P = c.map(
    (_, n) => orthogonalFamily(new Functional(c.slice(n), breakdownTolerance), Infinity, 2).polynomials,
  );
  const arithmetic = new Functional(c, breakdownTolerance);
  const lead = (a: number[], b: number[]): number =>
    arithmetic.less(a, 1, b).findLast((entry) => entry !== 0) ?? 0;
  const column = (reach: number, entry: (n: number, i: number) => number): number[][] =>
    tabulate(c.length - 1, (n) =>
      tabulate(Math.min(P[n].length, P[n + 1].length + reach), (i) => (i === 0 ? 0 : entry(n, i))),
    );
  return {
    q: column(1, (n, i) => lead([0, ...P[n + 1][i - 1]], P[n][i])),
    e: column(0, (n, i) => lead(P[n][i], P[n + 1][i])),
  };
}

export interface BiorthogonalPolynomials {
  /** Monic, of degrees 0 to n − 1. The first k rows of the matrix annihilate polynomial k. */
  polynomials: number[][];
  /** Row k times polynomial k: the ratios of successive leading minors. */
  pivots: number[];
  /** x P_k = Σ recurrence[k][j] P_j. The zeros of P_k are the eigenvalues of its leading k × k block. */
  recurrence: number[][];
}

/**
 * The biorthogonal polynomials of a square moment matrix, given by rows; its transpose gives their partners.
 * Musschoot, "Polynômes biorthogonaux : interprétation matricielle et résolution de systèmes linéaires à seconds
 * membres multiples", part II.
 */
export function biorthogonalPolynomials(moments: readonly ArrayLike<number>[]): BiorthogonalPolynomials {
  if (!Array.isArray(moments)) throw invalid("moments", "an array of rows", moments);
  const n = moments.length;
  const rows = Array.from(
    moments,
    (row, i) => new Functional(finiteNumbers(row, `moments[${i}]`), BREAKDOWN_TOLERANCE),
  );
  const uneven = rows.findIndex((row) => row.moments.length !== n);
  if (uneven >= 0) {
    throw new KrylovError(
      "dimension-mismatch",
      `moments[${uneven}] must have ${n} entries, as many as there are rows.`,
    );
  }
  const result: BiorthogonalPolynomials = { polynomials: [], pivots: [], recurrence: [] };
  const { polynomials, pivots, recurrence } = result;
  for (let [k, next] = [0, [1]]; k < n; k++) {
    polynomials.push(next);
    pivots.push(rows[k].significant(next));
    if (k === n - 1) break;
    if (pivots[k] === 0) {
      throw new KrylovError(
        "singular",
        `The leading minor of order ${k + 1} is zero, so no polynomial of that degree exists.`,
      );
    }
    next = [0, ...next];
    recurrence.push(tabulate(n, (j) => Number(j === k + 1)));
    for (const [j, P] of polynomials.entries()) {
      recurrence[k][j] = rows[j].of(next) / pivots[j];
      next = rows[j].less(next, recurrence[k][j], P);
    }
  }
  return result;
}
