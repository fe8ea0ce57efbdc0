// Arithmetic on short lists of scalars of any field, each stored as `parts` numbers in a row.
// Positions count numbers, not scalars.
import type { Parts } from "../native.js";

/** e_p e_q = SIGNS[4p + q] e_(p xor q) for the units 1, i, j, k. */
const SIGNS = [1, 1, 1, 1, 1, -1, 1, -1, 1, -1, -1, 1, 1, 1, -1, -1];

/** sum[at] += factor × a[i] × b[j], with a[i] conjugated if asked. The order matters for quaternions. */
export function addProduct(
  parts: Parts,
  sum: number[],
  at: number,
  factor: number,
  a: readonly number[],
  i: number,
  b: readonly number[],
  j: number,
  conjugate = false,
): void {
  for (let p = 0; p < parts; p++) {
    const left = factor * (conjugate && p > 0 ? -a[i + p] : a[i + p]);
    for (let q = 0; q < parts; q++) sum[at + (p ^ q)] += SIGNS[4 * p + q] * left * b[j + q];
  }
}

/** The Euclidean length of numbers[begin] up to numbers[end], whatever their scale. */
export function lengthOf(numbers: ArrayLike<number>, begin = 0, end = numbers.length): number {
  let square = 0;
  for (let i = begin; i < end; i++) square += numbers[i] * numbers[i];
  if (square > 1e-290 && square < 1e290) return Math.sqrt(square);
  let length = 0;
  for (let i = begin; i < end; i++) length = Math.hypot(length, numbers[i]);
  return length;
}

/** Appends a real number as a scalar. */
export function pushReal(parts: Parts, numbers: number[], value: number): void {
  numbers.push(value);
  for (let p = 1; p < parts; p++) numbers.push(0);
}

const ZEROS = Array.from({ length: 256 }, () => 0.5).fill(0);

/** A list that V8 already stores as doubles. Copying one is much faster than filling one and converting it. */
export function zeros(count: number): number[] {
  return count <= ZEROS.length ? ZEROS.slice(0, count) : new Array<number>(count).fill(0);
}
