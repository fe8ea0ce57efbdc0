import { finiteNumber, integer, oneOf, positive, readOptions, withDefault } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { allocate } from "../matrix/vectors.js";
import { runtime } from "../native.js";
import type { Problem } from "./problem.js";
import { noise } from "./random.js";

export interface ConvectionOptions {
  /** The strength of convection times the mesh width. Default 0.5. */
  peclet?: number;
  /** "uniform", the default, is (1, 0) with u = 1. "curved" is (y − 1/2, (x − 1/3)(x − 2/3)) with u = 1 + x y. */
  flow?: "uniform" | "curved";
}

const CONVECTION = {
  peclet: withDefault(0.5, finiteNumber),
  flow: withDefault("uniform", oneOf(["uniform", "curved"])),
};

/**
 * −Δu + D (p u_x + q u_y) on g × g inner points of the unit square, by central differences times h². Inoue and
 * Nodera, "Evaluation of Preconditioning by using block factorization with RB-ordering on Origin2400".
 */
export function convectionDiffusion2d(g: number, options?: ConvectionOptions): Problem {
  const n = integer(1, 20_000)(g, "g") ** 2;
  const { peclet, flow } = readOptions(CONVECTION, options, "convectionDiffusion2d");
  runtime.requireMemory(400 * n);
  const sampled = (curved: (x: number, y: number) => number, uniform: number): Float64Array =>
    allocate(n).map((_, i) =>
      flow === "curved" ? curved(((i % g) + 1) / (g + 1), (Math.floor(i / g) + 1) / (g + 1)) : uniform,
    );
  const [p, q] = [sampled((_, y) => y - 1 / 2, 1), sampled((x) => (x - 1 / 3) * (x - 2 / 3), 0)];
  const [I, half] = [SparseMatrix.identity(g), peclet / 2];
  const [second, first] = [line(g, -1, 2, -1), line(g, -half, 0, half)];
  const A = I.kron(second)
    .plus(second.kron(I))
    .plus(SparseMatrix.diagonal(p).times(I.kron(first)))
    .plus(SparseMatrix.diagonal(q).times(first.kron(I)));
  const x = sampled((x, y) => 1 + x * y, 1);
  return { A, b: A.multiply(x), x };
}

function line(order: number, ...diagonals: [number, number, number]): SparseMatrix {
  return SparseMatrix.fromDiagonals({ rows: order, cols: order, offsets: [-1, 0, 1], diagonals });
}

export interface OmegaOptions {
  /** The static stability N² at the lowest level and at the highest, with a parabola between. Defaults 0.056 and 0.331. */
  bottom?: number;
  top?: number;
}

const OMEGA = { bottom: withDefault(0.056, positive), top: withDefault(0.331, positive) };

/**
 * Meteorology's omega equation, w_xx + w_yy + w_zz/N²(z) = noise, times the square of the horizontal mesh width.
 * It is periodic in x, which runs fastest, and nx = 1 makes it two-dimensional. Kadioğlu and Mudrick, "On the
 * Implementation of the GMRES(m) Method to Elliptic Equations in Meteorology".
 */
export function omegaEquation(
  nx: number,
  ny: number,
  nz: number,
  options?: OmegaOptions,
): Omit<Problem, "x"> {
  const n = integer(1, 20_000)(nx, "nx") * integer(1, 20_000)(ny, "ny") * integer(2, 20_000)(nz, "nz");
  const { bottom, top } = readOptions(OMEGA, options, "omegaEquation");
  runtime.requireMemory(400 * n);
  const { identity } = SparseMatrix;
  const ends = { rows: nx, cols: nx, rowIndices: [0, nx - 1], colIndices: [nx - 1, 0], values: [1, 1] };
  const around = line(nx, 1, -2, 1).plus(SparseMatrix.fromTriplets(ends));
  const level = identity(ny)
    .kron(around)
    .plus(line(ny, 1, -2, 1).kron(identity(nx)));
  const weights = allocate(nz).map(
    (_, k) => ((nz + 1) / (ny + 1)) ** 2 / (bottom + (top - bottom) * (k / (nz - 1)) ** 2),
  );
  const column = SparseMatrix.diagonal(weights).times(line(nz, 1, -2, 1));
  return {
    A: identity(nz)
      .kron(level)
      .plus(column.kron(identity(nx * ny))),
    b: noise(n, (ny + 1) ** -2),
  };
}
