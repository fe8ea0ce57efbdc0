// Steps for a small system x = phi(x). Achakir, "Connexion entre les méthodes de point fixe et d'accélération de la
// convergence", chapter VI. Matrices are lists of columns.
import { EPSILON, largest, sumOf, tabulate } from "./numbers.js";
import { eAlgorithm } from "./tables.js";

export type VectorFunction = (x: number[]) => number[];

export const minus = (a: number[], b: number[]): number[] => a.map((entry, i) => entry - b[i]);

const changes = (list: number[][]): number[][] => list.slice(1).map((next, n) => minus(next, list[n]));

function combination(columns: number[][], weights: number[]): number[] {
  return columns[0].map((_, i) => sumOf(weights.length, (j) => columns[j][i] * weights[j]));
}

/** Solves for each right-hand side, by elimination with complete pivoting. Pivots lost in rounding end it. */
function solve(columns: number[][], rights: number[][]): { solutions: number[][]; regular: boolean } {
  const n = columns.length;
  const rows = tabulate(n, (i) => [...columns, ...rights].map((column) => column[i]));
  const [unused, pivots, floor] = [
    new Set(rows),
    new Map<number, number[]>(),
    EPSILON * largest(columns.flat()),
  ];
  while (unused.size > 0) {
    let [pivotRow, j, size] = [rows[0], -1, floor];
    for (const row of unused) {
      for (let k = 0; k < n; k++)
        if (Math.abs(row[k]) > size) [pivotRow, j, size] = [row, k, Math.abs(row[k])];
    }
    if (j < 0) break;
    unused.delete(pivotRow);
    pivots.set(j, pivotRow);
    for (const row of rows.filter((other) => other !== pivotRow)) {
      const factor = row[j] / pivotRow[j];
      for (let k = 0; k < row.length; k++) row[k] = k === j ? 0 : row[k] - factor * pivotRow[k];
    }
  }
  const unknown = (j: number, r: number): number => (pivots.get(j)?.[n + r] ?? 0) / (pivots.get(j)?.[j] ?? 1);
  return { solutions: rights.map((_, r) => tabulate(n, (j) => unknown(j, r))), regular: unused.size === 0 };
}

/** Henrici's step, from x and the n + 1 points that follow it. */
export function henrici(u: number[][]): number[] {
  const steps = changes(u);
  return minus(u[0], combination(steps, solve(changes(steps), [steps[0]]).solutions[0]));
}

/** The same point by the vector E-algorithm, which does not pivot, and so may have to fall back on `henrici`. */
export function vectorE(u: number[][]): number[] {
  const steps = changes(u);
  const g = u[0].map((_, i) => steps.map((step) => step[i]));
  const x = u[0].map((_, i) =>
    eAlgorithm(
      u.slice(0, -1).map((point) => point[i]),
      g,
    ),
  );
  return x.every(Number.isFinite) ? x : henrici(u);
}

/**
 * Newton's step from x, by differences, and the distance to a fixed point that it shows. That is Infinity unless the
 * forward and the backward Jacobian agree, as they do not on a flat tail or where a fixed point is narrowly missed.
 */
export function newton(
  phi: VectorFunction,
  x: number[],
  scale: number,
): { step: number[]; distance: number } {
  const f = (y: number[]): number[] => minus(y, phi(y));
  const [residual, h] = [f(x), x.map((entry) => 2 ** -20 * Math.max(Math.abs(entry), scale))];
  const [forward, backward] = [1, -1].map((side) =>
    x.map((_, j) => minus(f(x.with(j, x[j] + side * h[j])), residual).map((rise, i) => (side * rise) / h[i])),
  );
  const units = x.map((_, j) => x.map((_, i) => Number(i === j)));
  const { solutions: inverse, regular } = solve(forward, units);
  const sizes = inverse.map((column) => column.map(Math.abs));
  const step = combination(
    inverse,
    residual.map((entry, i) => entry / h[i]),
  ).map((entry, j) => entry * h[j]);
  const noise = combination(
    sizes,
    x.map((entry, i) => (EPSILON * Math.abs(entry)) / h[i]),
  );
  const mismatch = backward.map((column, j) => minus(combination(inverse, column), units[j]).map(Math.abs));
  const trusted =
    regular &&
    largest(
      combination(
        mismatch,
        x.map(() => 1),
      ),
    ) < 0.25 &&
    largest(noise) < 0.25;
  const distance = 2 * largest(step.map((entry, j) => Math.abs(entry) + noise[j] * h[j]));
  return { step, distance: trusted && distance <= largest(h) ? distance : Infinity };
}
