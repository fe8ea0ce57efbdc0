import { SparseMatrix } from "krylov";

/** The matrix of what `list` puts: put(row, column, value). */
export function assembled(order, list) {
  const [rowIndices, colIndices, values] = [[], [], []];
  list((i, j, value) => {
    rowIndices.push(i);
    colIndices.push(j);
    values.push(value);
  });
  return SparseMatrix.fromTriplets({ rows: order, cols: order, rowIndices, colIndices, values });
}

/** Central differences on a grid of this shape, with a wind along every axis and a shift of the diagonal. */
export function stencil(shape, { wind = 0, shift = 0, weights = [1, 1, 1], floating = false } = {}) {
  const order = shape.reduce((product, side) => product * side);
  return assembled(order, (put) => {
    for (let i = 0; i < order; i++) {
      let [stride, diagonal] = [1, shift];
      for (const [d, side] of shape.entries()) {
        const at = Math.floor(i / stride) % side;
        if (at > 0) put(i, i - stride, -weights[d] - wind);
        if (at < side - 1) put(i, i + stride, -weights[d] + wind);
        diagonal += weights[d] * (floating && (at === 0 || at === side - 1) ? 1 : 2);
        stride *= side;
      }
      put(i, i, diagonal);
    }
  });
}

/** A grid's Laplacian, with a constraint on every third pair of unknowns: a zero block on the diagonal. */
export function saddlePoint(shape) {
  const { rows, rowPointers, colIndices, values } = stencil(shape).toCsr();
  const constraints = Math.floor(rows / 3);
  return assembled(rows + constraints, (put) => {
    for (let i = 0; i < rows; i++)
      for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) put(i, colIndices[k], values[k]);
    for (let k = 0; k < 2 * constraints; k++) {
      const [row, column, sign] = [rows + (k >> 1), 3 * (k >> 1) + (k % 2), k % 2 ? -1 : 1];
      put(row, column, sign);
      put(column, row, sign);
    }
  });
}

/** A with row i multiplied by scale(i). */
export function withRowsScaled(A, scale) {
  const csr = A.toCsr();
  for (let i = 0; i < A.rows; i++) {
    const factor = scale(i);
    for (let k = csr.rowPointers[i]; k < csr.rowPointers[i + 1]; k++) csr.values[k] *= factor;
  }
  return SparseMatrix.fromCsr(csr);
}
