// Flow in the unit square on a staggered grid of n × n cells: velocities on the inner faces, pressure in the cells.
import { integer, numberWhere } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { allocate } from "../matrix/vectors.js";
import { runtime } from "../native.js";
import { noise } from "./random.js";

/** A system with several fields. `fields` and `blocks` are the options of `blockTriangular` that suit it. */
export interface FieldProblem {
  A: SparseMatrix;
  /** Noise in the momentum equations, and zero in the others. */
  b: Float64Array;
  fields: number[];
  blocks: (SparseMatrix | null)[];
}

const { identity, fromBlocks } = SparseMatrix;

/** The divergence, the vector Laplacian with no slip, the curl, and the mean of u on the inner corners. */
function operators(cells: number): Record<"divergence" | "laplacian" | "curl" | "mean", SparseMatrix> {
  const n = integer(2, 8000)(cells, "n");
  runtime.requireMemory(2000 * n * n);
  const pair = (first: number, second: number): SparseMatrix =>
    SparseMatrix.fromDiagonals({ rows: n, cols: n - 1, offsets: [0, -1], diagonals: [first, second] });
  const [d, I, J] = [pair(n, -n), identity(n), identity(n - 1)];
  const walls = SparseMatrix.diagonal(allocate(n).map((_, i) => (i === 0 || i === n - 1 ? 2 * n * n : 0)));
  const [normal, tangential] = [d.transpose().times(d), d.times(d.transpose()).plus(walls)];
  return {
    divergence: fromBlocks([[I.kron(d), d.kron(I)]]),
    laplacian: fromBlocks([
      [I.kron(normal).plus(tangential.kron(J)), null],
      [null, normal.kron(I).plus(J.kron(tangential))],
    ]),
    curl: fromBlocks([[d.kron(J)], [J.kron(d).times(-1)]]),
    mean: SparseMatrix.from([[1, 0]]).kron(pair(0.5, 0.5).transpose().kron(J)),
  };
}

function problem(table: (SparseMatrix | null)[][], blocks: SparseMatrix[]): FieldProblem {
  const A = fromBlocks(table);
  const b = allocate(A.rows);
  b.set(noise(blocks[0].rows));
  return { A, b, fields: blocks.map((block) => block.rows), blocks };
}

const minusTransposed = (A: SparseMatrix): SparseMatrix => A.transpose().times(-1);

/**
 * Stokes flow, [L −Dᵀ; D 0], with 3 n² − 2 n unknowns: u and v, then p, each with x running fastest. It is
 * singular but consistent, since p is fixed only up to a constant. Harlow and Welch's staggered grid.
 */
export function stokes2d(n: number): FieldProblem {
  const { divergence: D, laplacian } = operators(n);
  const table = [
    [laplacian, minusTransposed(D)],
    [D, null],
  ];
  return problem(table, [laplacian, identity(D.rows)]);
}

/**
 * One time step of 0.01 of incompressible magnetohydrodynamics, about a uniform magnetic field. Its 3 fields are
 * velocity, pressure and the magnetic field; a 4th is the electric one. The block structure is that of Ma, Hu, Hu
 * and Xu, "Preconditioned GMRES with Applications", on the grid of `stokes2d`.
 */
export function magnetohydrodynamics2d(n: number, fields: 3 | 4 = 4): FieldProblem {
  numberWhere("3 or 4", (count) => count === 3 || count === 4)(fields, "fields");
  const { divergence: D, laplacian, curl, mean } = operators(n);
  const step = 0.01;
  const [inertia, pressureMass] = [identity(D.cols).times(1 / step), identity(D.rows).times(step)];
  const gradDiv = D.transpose().times(D);
  const momentum = inertia.plus(laplacian).plus(gradDiv.times(1 / step));
  if (fields === 3) {
    const Z = curl.times(mean).times(-1);
    const magnetic = inertia.plus(curl.times(curl.transpose())).plus(gradDiv);
    const table = [
      [momentum, minusTransposed(D), minusTransposed(Z)],
      [D, null, null],
      [Z, null, magnetic],
    ];
    return problem(table, [momentum, pressureMass, magnetic]);
  }
  const [damped, G, electric] = [momentum.plus(mean.transpose().times(mean)), curl, identity(curl.cols)];
  const table = [
    [damped, minusTransposed(D), null, mean.transpose()],
    [D, null, null, null],
    [null, null, inertia, G],
    [mean, null, minusTransposed(G), electric],
  ];
  return problem(table, [damped, pressureMass, inertia, electric.plus(G.transpose().times(G).times(step))]);
}
