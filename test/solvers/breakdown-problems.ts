// The test problems of Ayachour's thesis.
import { fromEntries } from "../support/index.js";

export const ramp = (n) => Float64Array.from({ length: n }, (_, i) => i + 1);

/** The sum of these unit vectors. */
export const units = (n, ...places) => Float64Array.from({ length: n }, (_, i) => Number(places.includes(i)));

export const cyclicShift = (n) =>
  fromEntries(
    n,
    n,
    Array.from({ length: n }, (_, j) => [(j + 1) % n, j, j === n - 1 ? -1 : 1]),
  );

/** h² (−Δu + Σ wind(axis, x) ∂u + shift u) by centred differences, with g points a side. */
export function centred(g, dimensions, wind, shift = 0) {
  const [n, h, entries] = [g ** dimensions, 1 / (g + 1), []];
  for (let i = 0; i < n; i++) {
    entries.push([i, i, 2 * dimensions + shift * h * h]);
    for (let axis = 0; axis < dimensions; axis++) {
      const at = Math.floor(i / g ** axis) % g;
      const drift = (wind(axis, (at + 1) * h) * h) / 2;
      if (at > 0) entries.push([i, i - g ** axis, -1 - drift]);
      if (at < g - 1) entries.push([i, i + g ** axis, -1 + drift]);
    }
  }
  return fromEntries(n, n, entries);
}

export const cube = (g) => centred(g, 3, (_, x) => x, -1);
export const windy = (g, speed) => centred(g, 2, (axis) => (axis === 0 ? speed : 0));
