import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";

/** The entries in each cell of a grid laid over a matrix, by rows. Its longer side has at most `cells` cells. */
export function density(
  A: SparseMatrix<Field>,
  cells: number,
): { height: number; width: number; counts: Float64Array } {
  const { rows, cols, rowPointers, colIndices } = A.toCsr();
  const size = Math.max(Math.ceil(Math.max(rows, cols) / cells), 1);
  const [height, width] = [Math.ceil(rows / size), Math.ceil(cols / size)];
  const counts = new Float64Array(height * width);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
      counts[Math.floor(i / size) * width + Math.floor(colIndices[k] / size)]++;
  }
  return { height, width, counts };
}
