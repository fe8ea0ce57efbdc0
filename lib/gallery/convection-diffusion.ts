import { integer } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { runtime } from "../native.js";
import { type Problem, withKnownSolution } from "./problem.js";

const SPEEDS = [0.25, 0.15, 0.05];

/**
 * The model problem: convection-diffusion with a varying wind on a g × g × g grid, by seven-point
 * differences. Unknown i lies at (i mod g, ⌊i/g⌋ mod g, ⌊i/g²⌋). Its row has 6 + 0.01 ((7919 i) mod 1009)/1009
 * on the diagonal, and −1 ∓ w for its two neighbours along axis d, where w = s_d (0.5 + c/g),
 * s = (0.25, 0.15, 0.05) and c is its coordinate along the next axis.
 */
export function convectionDiffusion3d(g: number): Problem {
  const n = integer(1, 674)(g, "g") ** 3;
  const entries = 7 * n - 6 * g * g;
  runtime.requireMemory(24 * entries + 24 * n);
  const rowPointers = new Int32Array(n + 1);
  const colIndices = new Int32Array(entries);
  const values = new Float64Array(entries);
  const strides = [1, g, g * g];
  let k = 0;
  const put = (column: number, value: number): void => {
    colIndices[k] = column;
    values[k++] = value;
  };
  for (let i = 0; i < n; i++) {
    const at = [i % g, Math.floor(i / g) % g, Math.floor(i / (g * g))];
    const wind = (d: number): number => SPEEDS[d] * (0.5 + at[(d + 1) % 3] / g);
    for (let d = 2; d >= 0; d--) if (at[d] > 0) put(i - strides[d], -1 - wind(d));
    put(i, 6 + (0.01 * ((7919 * i) % 1009)) / 1009);
    for (let d = 0; d < 3; d++) if (at[d] < g - 1) put(i + strides[d], -1 + wind(d));
    rowPointers[i + 1] = k;
  }
  return withKnownSolution(SparseMatrix.fromCsr({ rows: n, cols: n, rowPointers, colIndices, values }));
}
