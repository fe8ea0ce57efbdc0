import assert from "node:assert/strict";
import { ComplexArray, SparseMatrix } from "krylov";
import { DistributedMatrix, gather, rank, ranks } from "krylov/mpi";

export const last = ranks - 1;
export const numbersOf = (x) => x.data ?? x;

/** Uneven shares, of which rank 1 has none if there are three ranks or more. */
function rangeOf(n) {
  const weights = Array.from({ length: ranks }, (_, r) => (r === 1 && ranks > 2 ? 0 : r + 2));
  const before = (r) => weights.slice(0, r).reduce((a, b) => a + b, 0);
  return [rank, rank + 1].map((r) => Math.round((n * before(r)) / before(ranks)));
}

const slice = (x, from, to) =>
  x.data ? new ComplexArray(x.data.slice(2 * from, 2 * to)) : x.slice(from, to);
export const partOf = (x) => slice(x, ...rangeOf(x.length));

export function distribute(A) {
  const [from, to] = rangeOf(A.rows);
  const { rowPointers, colIndices, values } = A.toCsr();
  const [begin, end] = [rowPointers[from], rowPointers[to]];
  return DistributedMatrix.fromRows(
    SparseMatrix.fromCsr({
      rows: to - from,
      cols: A.cols,
      rowPointers: rowPointers.slice(from, to + 1).map((pointer) => pointer - begin),
      colIndices: colIndices.slice(begin, end),
      values: from === to ? [] : slice(values, begin, end),
    }),
  );
}

export function distance(x, y) {
  const [a, b] = [x, y].map(numbersOf);
  assert.equal(a.length, b.length);
  const unit = b.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const squares = (f) => b.reduce((sum, _, k) => sum + (f(k) / unit) ** 2, 0);
  return Math.sqrt(squares((k) => a[k] - b[k]) / squares((k) => b[k]));
}

/** Checks a distributed result on rank 0 with the serial product, and returns what all ranks must agree on. */
export function checked({ A, b }, result, rtol = 1e-8) {
  const { x, attempts, ...rest } = result;
  const whole = gather(x);
  assert.ok(result.converged, result.message);
  if (rank === 0) assert.ok(distance(A.multiply(whole), b) <= 1.001 * rtol);
  return rest;
}

/** The error of a call that must fail. */
export function failureOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail("The call did not throw.");
}
