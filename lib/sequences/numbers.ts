// Checks and small helpers for lists of real numbers.
import { type Check, invalid, isObject } from "../checks.js";
import { KrylovError } from "../errors.js";

export const EPSILON = Number.EPSILON;

/** A copy of an array or typed array of numbers, which need not be finite. */
export const numbers: Check<number[]> = (value, name) => {
  if (!isObject(value) || !(Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value))) {
    throw invalid(name, "an array of numbers", value);
  }
  return Array.from(value as ArrayLike<unknown>, (entry, i) => anyNumber(entry, `Entry ${i} of ${name}`));
};

export const anyNumber: Check<number> = (value, name) => {
  if (typeof value === "number") return value;
  throw invalid(name, "a number", value);
};

export const finiteNumbers: Check<number[]> = (value, name) => {
  const list = numbers(value, name);
  const i = list.findIndex((entry) => !Number.isFinite(entry));
  if (i >= 0)
    throw new KrylovError("non-finite", `Entry ${i} of ${name} is ${list[i]}. Pass finite numbers.`);
  return list;
};

export function requireCount(list: readonly unknown[], least: number, name: string): void {
  if (list.length >= least) return;
  throw new KrylovError("dimension-mismatch", `${name} has ${list.length} entries, but ${least} are needed.`);
}

export function tabulate<T>(length: number, entry: (i: number) => T): T[] {
  const list: T[] = [];
  for (let i = 0; i < length; i++) list.push(entry(i));
  return list;
}

export function sumOf(count: number, term: (i: number) => number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += term(i);
  return sum;
}

export function differences(list: readonly number[]): number[] {
  return tabulate(list.length - 1, (i) => list[i + 1] - list[i]);
}

/** The scale of a start: its modulus, or 1 if that is zero or too small to take fractions of. */
export function sizeOf(x0: number): number {
  return Math.abs(x0) > 1e-290 ? Math.abs(x0) : 1;
}

/** The largest modulus, or NaN if there is one in the list. */
export function largest(list: readonly number[]): number {
  return list.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
}

/** The value at t of a polynomial, whose coefficients start with the constant. */
export function valueAt(coefficients: readonly number[], t: number): number {
  return coefficients.reduceRight((sum, coefficient) => sum * t + coefficient, 0);
}

/** The first `count` coefficients of a product of polynomials. */
export function product(
  a: readonly number[],
  b: readonly number[],
  count = a.length + b.length - 1,
): number[] {
  return tabulate(count, (i) => sumOf(Math.min(i + 1, a.length), (j) => a[j] * (b[i - j] ?? 0)));
}
