// The tables of the scalar transforms. Each function returns the tip of its table, which is not finite after a zero
// denominator. Achakir, "Connexion entre les méthodes de point fixe et d'accélération de la convergence".
import { Functional, orthogonalFamily } from "./moments.js";
import { differences, EPSILON, largest, tabulate } from "./numbers.js";

type List = readonly number[];

/** The value at z = 0 of the polynomial through the points (z, x). */
export function polynomial(x: List, z: List): number {
  const T = [...x];
  for (let j = 1; j < x.length; j++) {
    for (let n = 0; n + j < x.length; n++) T[n] -= (z[n] * (T[n + 1] - T[n])) / (z[n + j] - z[n]);
  }
  return T[0];
}

/** The rhombus rule that the rho and epsilon algorithms share, on an odd number of terms. */
function rhombus(x: List, numerator: (n: number, j: number) => number): number {
  let [before, column] = [x.map(() => 0), [...x]];
  for (let j = 1; j < x.length; j++) {
    for (let n = 0; n + j < x.length; n++)
      before[n] = before[n + 1] + numerator(n, j) / (column[n + 1] - column[n]);
    [before, column] = [column, before];
  }
  return column[0];
}

/** The value at z = 0 of the rational function through an odd number of points (z, x). */
export function rational(x: List, z: List): number {
  return rhombus(x, (n, j) => 1 / z[n + j] - 1 / z[n]);
}

/** Shanks's transform by Wynn's epsilon algorithm. */
export function epsilon(S: List): number {
  return rhombus(S, () => 1);
}

/** The E-algorithm: the limit S of terms S + Σ aᵢ g[i][n]. */
export function eAlgorithm(S: List, auxiliary: readonly List[]): number {
  const [E, ...g] = [S, ...auxiliary].map((row) => [...row]);
  for (const [j, pivots] of g.entries()) {
    const rows = [E, ...g.slice(j + 1)];
    for (let n = 0; n + j < g.length; n++) {
      const weight = pivots[n] / (pivots[n + 1] - pivots[n]);
      for (const row of rows) row[n] -= weight * (row[n + 1] - row[n]);
    }
  }
  return E[0];
}

/** Process W, or its theta form, given the ratios g_k(n + 1)/g_k(n) of its auxiliary sequences. */
export function processW(
  S: List,
  order: number,
  theta: boolean,
  ratio: (k: number, n: number) => number,
): number {
  let W = S.slice(0, (theta ? 2 : 1) * order + 1);
  for (let k = 1; k <= order; k++) {
    const steps = differences(W);
    const D = steps.map((step, n) => step / (1 - ratio(k, n)));
    W = theta
      ? differences(D).map((change, n) => W[n] - (D[n] * steps[n]) / change)
      : D.map((shift, n) => W[n] + shift);
  }
  return W[0];
}

/** King's step from three terms. `image` gives, or estimates, the term that would follow its argument. */
export function king(S: List, image: (a: number) => number): number {
  const first = (S[2] - S[1]) / (S[1] - S[0]);
  const a = S[1] - (S[1] - S[2]) / (1 - first);
  const P = image(a);
  const second = (P - S[2]) / (a - S[1]);
  // The thesis prints 1 − second + first, which costs an order.
  return a - (a - P) / (1 - second * (1 + second - first));
}

/** Schröder's transform of order 2 or 3, from four terms. */
export function schroder(S: List, order: number): number {
  const steps = differences(S);
  const K = steps[1] / steps[0];
  const gamma = (steps[2] / steps[1] - K) / (K + 1);
  const X = K - 1 - (order === 3 ? gamma : 0);
  return S[0] - (steps[0] * X) / (X * X - gamma);
}

/**
 * Shanks's transforms of the first terms, of orders 0, 1, … as far as `order` and the terms allow, across the blocks
 * at which Wynn's rule divides by zero. Ayachour, "Application de la biorthogonalité aux méthodes de projection", 2.6.
 */
export function epsilonAcrossBlocks(S: List, order: number, variant: 1 | 2, tolerance: number): number[] {
  const D = new Functional(differences(S), tolerance);
  const C = new Functional(differences(D.moments), tolerance, EPSILON * largest(S));
  const { polynomials: P, blocks } = orthogonalFamily(C, order, variant);
  const E = [S[0]];
  let R = [1];
  for (const { first, last, pivot } of blocks) {
    const start = R;
    for (let j = first; j <= last; j++) {
      const lambda = (variant === 2 ? D.of(P[first]) : D.of(start, first + last - j)) / pivot;
      E.push(E[j] - lambda * D.of(P[j]));
      R = C.less(
        R,
        lambda,
        tabulate(j + 2, (l) => (P[j][l - 1] ?? 0) - (P[j][l] ?? 0)),
      );
    }
  }
  return E;
}
