import { DenseMatrix } from "krylov";
import { fromEntries, multiply, PARTS, vectorOf } from "../support/index.js";

/** A x or Aᴴ x by plain arithmetic, as a vector. */
export const times = (A, x, adjoint = false) => vectorOf(multiply(A, x, adjoint), x.field ?? "real");

/** A random sparse matrix with about `perRow` entries in a row, and `diagonal` added where there is one. */
export function scattered(rows, cols, field, random, { perRow = 3, diagonal = 0, hermitian = false } = {}) {
  const value = () => Array.from({ length: PARTS[field] }, () => random() - 0.5);
  const entries = [];
  for (let k = 0; k < perRow * Math.max(rows, cols); k++) {
    entries.push([k % rows, (k < cols ? k + 1 : Math.floor(random() * cols)) % cols, ...value()]);
  }
  for (let i = 0; i < Math.min(rows, cols) && diagonal; i++)
    entries.push([i, i, diagonal, ...value().slice(1)]);
  const mirrored = entries.map(([i, j, re, ...im]) => [j, i, re, ...im.map((part) => -part)]);
  return fromEntries(rows, cols, hermitian ? [...entries, ...mirrored] : entries, field);
}

export const FORMS = { sparse: (A) => A, dense: (A) => DenseMatrix.from(A) };

/** The Laplacian of a g × g grid with no fixed boundary, whose null space is the constants. */
export function floating(g) {
  const entries = [];
  for (let i = 0; i < g * g; i++) {
    for (const j of [i % g > 0 ? i - 1 : -1, i - g].filter((neighbour) => neighbour >= 0)) {
      entries.push([i, i, 0.1], [j, j, 0.1], [i, j, -0.1], [j, i, -0.1]);
    }
  }
  return fromEntries(g * g, g * g, entries);
}
