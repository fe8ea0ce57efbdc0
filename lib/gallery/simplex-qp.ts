import { integer } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { allocate } from "../matrix/vectors.js";

/**
 * The quadratic program of Nenna and Grassi, "Using GMRES in a Constraint Optimization Algorithm":
 * Q = tridiag(−1, 2, −1), c = 1 and x ≥ 0, where the unknowns of each residue modulo `groups` sum to 1.
 */
export function simplexQp(
  n: number,
  groups: number,
): { Q: SparseMatrix; c: Float64Array; equalities: { A: SparseMatrix; b: Float64Array }; lower: number } {
  integer(1, integer(2)(n, "n"))(groups, "groups");
  const Q = SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets: [-1, 0, 1], diagonals: [-1, 2, -1] });
  const c = allocate(n).fill(1);
  const colIndices = new Int32Array(n).map((_, j) => j);
  const rowIndices = colIndices.map((j) => j % groups);
  const A = SparseMatrix.fromTriplets({ rows: groups, cols: n, rowIndices, colIndices, values: c });
  return { Q, c, equalities: { A, b: allocate(groups).fill(1) }, lower: 0 };
}
