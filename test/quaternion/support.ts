// Quaternion cases, and the real counterpart against which they are checked.
import { DenseMatrix, QuaternionArray, SparseMatrix } from "krylov";
import { fromEntries, numbersOf } from "../support/index.js";

export const quaternions = (n, entry) =>
  new QuaternionArray(Float64Array.from(Array.from({ length: n }, (_, k) => entry(k)).flat()));

export const quaternionMatrix = (n, entry) =>
  new DenseMatrix(
    n,
    n,
    quaternions(n * n, (k) => entry(k % n, Math.floor(k / n))),
  );

/** Entries from `draw`, filled part by part and row by row. */
export function drawnMatrix(n, draw) {
  const parts = [0, 1, 2, 3].map(() => Array.from({ length: n * n }, draw));
  return (i, j) => parts.map((part) => part[i * n + j]);
}

/** The real matrix, in blocks of 4 × 4, that acts on interleaved parts as A does on quaternions. */
export function counterpart(A) {
  const { rows, cols, rowPointers, colIndices, values } = SparseMatrix.from(A).toCsr();
  const entries = [];
  for (let i = 0; i < rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      const [w, x, y, z] = numbersOf(values).subarray(4 * k, 4 * k + 4);
      const block = [w, -x, -y, -z, x, w, -z, y, y, z, w, -x, z, -y, x, w];
      for (const [at, value] of block.entries())
        entries.push([4 * i + (at >> 2), 4 * colIndices[k] + (at % 4), value]);
    }
  }
  return fromEntries(4 * rows, 4 * cols, entries);
}

/** The Laplacian of a 16 × 16 grid, plus i/2 and j/2 towards the next point on each axis, and k/4 on the diagonal. */
export function gridCase() {
  const entries = [];
  for (let i = 0; i < 256; i++) {
    entries.push([i, i, 4, 0, 0, 0.25]);
    if (i % 16 > 0) entries.push([i, i - 1, -1, 0, 0, 0]);
    if (i % 16 < 15) entries.push([i, i + 1, -1, 0.5, 0, 0]);
    if (i >= 16) entries.push([i, i - 16, -1, 0, 0, 0]);
    if (i < 240) entries.push([i, i + 16, -1, 0, 0.5, 0]);
  }
  return { A: fromEntries(256, 256, entries, "quaternion"), b: quaternions(256, () => [1, 1, 1, 1]) };
}
