// Problems on the g × g interior points of the unit square, with h = 1/(g + 1) and zero boundary values.
// Unknown i + g j lies at s = (i + 1) h, t = (j + 1) h. Δ is the five-point Laplacian, divided by h².
import { finiteNumber, integer } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { allocate } from "../matrix/vectors.js";
import { runtime } from "../native.js";

/** A system F(x) = 0. */
export interface NonlinearProblem {
  F(x: Float64Array, y: Float64Array): void;
  jacobian(x: Float64Array): SparseMatrix;
  /** The Jacobian's pattern. */
  sparsity: SparseMatrix;
  x0: Float64Array;
}

/** A term f(u, c) of the equation, where c is the central difference of u_s + u_t, and its two derivatives. */
interface Term {
  value(u: number, c: number): number;
  byU(u: number, c: number): number;
  byC(u: number): number;
}

function order(g: number): number {
  const n = integer(1, 20_000)(g, "g") ** 2;
  runtime.requireMemory(200 * n);
  return n;
}

function sample(g: number, f: (s: number, t: number) => number): Float64Array {
  return allocate(order(g)).map((_, k) => f(((k % g) + 1) / (g + 1), (Math.floor(k / g) + 1) / (g + 1)));
}

/** −Δu + term = source. */
function gridProblem(g: number, term: Term, source: Float64Array): NonlinearProblem {
  const n = g * g;
  const [diffusion, convection] = [(g + 1) ** 2, (g + 1) / 2];
  const F = (u: Float64Array, y: Float64Array): void => {
    for (let j = 0, k = 0; j < g; j++) {
      for (let i = 0; i < g; i++, k++) {
        const behind = (i > 0 ? u[k - 1] : 0) + (j > 0 ? u[k - g] : 0);
        const ahead = (i < g - 1 ? u[k + 1] : 0) + (j < g - 1 ? u[k + g] : 0);
        y[k] =
          diffusion * (4 * u[k] - behind - ahead) +
          term.value(u[k], convection * (ahead - behind)) -
          source[k];
      }
    }
  };
  const stencil = (k: number): number[] =>
    [k - g, k % g > 0 ? k - 1 : -1, k, k % g < g - 1 ? k + 1 : -1, k + g].filter((at) => at >= 0 && at < n);
  const rowPointers = new Int32Array(n + 1);
  const colIndices = new Int32Array(5 * n - 4 * g);
  for (let k = 0; k < n; k++) {
    const columns = stencil(k);
    colIndices.set(columns, rowPointers[k]);
    rowPointers[k + 1] = rowPointers[k] + columns.length;
  }
  const values = allocate(colIndices.length).fill(1);
  const sparsity = SparseMatrix.fromCsr({ rows: n, cols: n, rowPointers, colIndices, values });
  const jacobian = (u: Float64Array): SparseMatrix => {
    for (let k = 0; k < n; k++) {
      const [first, end] = [rowPointers[k], rowPointers[k + 1]];
      let c = 0;
      for (let p = first; p < end; p++) c += convection * Math.sign(colIndices[p] - k) * u[colIndices[p]];
      for (let p = first; p < end; p++) {
        const side = Math.sign(colIndices[p] - k);
        values[p] =
          side === 0 ? 4 * diffusion + term.byU(u[k], c) : side * convection * term.byC(u[k]) - diffusion;
      }
    }
    return sparsity.withValues(values);
  };
  return { F, jacobian, sparsity, x0: allocate(n) };
}

/** The Bratu problem −Δu = λ exp(u), which has no solution for λ above about 6.81. */
export function bratu2d(g: number, lambda = 6): NonlinearProblem {
  finiteNumber(lambda, "lambda");
  const heat = (u: number): number => -lambda * Math.exp(u);
  return gridProblem(g, { value: heat, byU: heat, byC: () => 0 }, allocate(order(g)));
}

/** −Δu + λ u (u_s + u_t) = f, where f makes x = 10 s t (1 − s)(1 − t) exp(s^4.5) solve the discrete system. */
export function nonlinearConvection2d(g: number, lambda: number): NonlinearProblem & { x: Float64Array } {
  finiteNumber(lambda, "lambda");
  const x = sample(g, (s, t) => 10 * s * t * (1 - s) * (1 - t) * Math.exp(s ** 4.5));
  const term: Term = { value: (u, c) => lambda * u * c, byU: (_, c) => lambda * c, byC: (u) => lambda * u };
  const source = allocate(x.length);
  const problem = gridProblem(g, term, source);
  const image = allocate(x.length);
  problem.F(x, image);
  source.set(image);
  return { ...problem, x };
}

/**
 * −Δu + λ u exp(u) = f, where f makes x = (s² − s³) sin(3π t) solve the differential equation. Briggs, Henson
 * and McCormick, "A Multigrid Tutorial".
 */
export function briggs2d(g: number, lambda: number): NonlinearProblem & { x: Float64Array } {
  finiteNumber(lambda, "lambda");
  const exact = (s: number, t: number): number => (s * s - s ** 3) * Math.sin(3 * Math.PI * t);
  const source = sample(
    g,
    (s, t) =>
      (9 * Math.PI ** 2 + lambda * Math.exp(exact(s, t))) * exact(s, t) +
      (6 * s - 2) * Math.sin(3 * Math.PI * t),
  );
  const term: Term = {
    value: (u) => lambda * u * Math.exp(u),
    byU: (u) => lambda * (1 + u) * Math.exp(u),
    byC: () => 0,
  };
  return { ...gridProblem(g, term, source), x: sample(g, exact) };
}
