import { integer, positive } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { runtime } from "../native.js";
import { type Problem, withKnownSolution } from "./problem.js";

/** −∇·(k ∇u) with u = 0 outside the grid. Two neighbours are coupled by the harmonic mean of their k. */
function diffusion(g: number, dimensions: number, k: (unknown: number) => number): Problem {
  const n = g ** dimensions;
  const entries = n + 2 * dimensions * (n - n / g);
  runtime.requireMemory(24 * entries + 24 * n);
  const rowPointers = new Int32Array(n + 1);
  const colIndices = new Int32Array(entries);
  const values = new Float64Array(entries);
  const strides = Array.from({ length: dimensions }, (_, d) => g ** d);
  const offsets = [...strides.map((stride) => -stride).reverse(), 0, ...strides];
  for (let i = 0, next = 0; i < n; i++) {
    let [diagonal, sum] = [0, 0];
    for (const offset of offsets) {
      if (offset === 0) {
        diagonal = next;
        colIndices[next++] = i;
      } else if (Math.floor(i / Math.abs(offset)) % g === (offset < 0 ? 0 : g - 1)) {
        sum += k(i);
      } else {
        const coupling = 2 / (1 / k(i) + 1 / k(i + offset));
        sum += coupling;
        colIndices[next] = i + offset;
        values[next++] = -coupling;
      }
    }
    values[diagonal] = sum;
    rowPointers[i + 1] = next;
  }
  return withKnownSolution(SparseMatrix.fromCsr({ rows: n, cols: n, rowPointers, colIndices, values }));
}

const side2d = integer(1, 20_000);

/** The five-point Laplacian on a g × g grid: 4 on the diagonal and −1 for each neighbour. */
export function poisson2d(g: number): Problem {
  return diffusion(side2d(g, "g"), 2, () => 1);
}

/** The seven-point Laplacian on a g × g × g grid. */
export function poisson3d(g: number): Problem {
  return diffusion(integer(1, 674)(g, "g"), 3, () => 1);
}

/** Diffusion on a g × g grid whose coefficient is `contrast` in the central quarter of the square, else 1. */
export function jumpDiffusion2d(g: number, contrast = 1e6): Problem {
  positive(contrast, "contrast");
  const central = (at: number): boolean => Math.abs(at + 0.5 - g / 2) < g / 4;
  return diffusion(side2d(g, "g"), 2, (i) => (central(i % g) && central(Math.floor(i / g)) ? contrast : 1));
}
