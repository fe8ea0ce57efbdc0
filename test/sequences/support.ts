import { expect } from "vitest";

export const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** The partial sums of term(1) + term(2) + … */
export function* sums(term) {
  for (let [n, sum] = [1, 0]; ; n++) {
    sum += term(n);
    yield sum;
  }
}

/** term(1), term(2), … */
export function* terms(term) {
  for (let n = 1; ; n++) yield term(n);
}

export const take = (n, iterator) => list(n, () => iterator.next().value);

export function expectNear(actual, expected, tolerance = 2e-15) {
  const [a, b] = [actual, expected].map((value) => (typeof value === "number" ? [value] : [...value]));
  expect(a.length).toBe(b.length);
  expect(Math.max(...a.map((value, i) => Math.abs(value - b[i]))), `${a}`).toBeLessThanOrEqual(tolerance);
}
