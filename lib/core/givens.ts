import type { Parts } from "../native.js";
import type { Column } from "./basis.js";
import { addProduct, lengthOf, zeros } from "./interleaved.js";
import { hypot } from "./scalar.js";

const pair = [0, 0, 0, 0, 0, 0, 0, 0];

/**
 * The rotation (a, b) → (conj(c) a + s b, −s a + c b) that clears the entry below a diagonal.
 * That entry is real, so s is, and the one form serves real, complex and quaternion columns.
 */
export class Givens {
  readonly c: number[];
  readonly s: number;
  /** What the diagonal entry becomes: real and not negative. */
  readonly length: number;

  /** Clears `below` against the scalar at numbers[at]. */
  constructor(
    private readonly parts: Parts,
    numbers: readonly number[],
    at: number,
    below: number,
  ) {
    const length = hypot(lengthOf(numbers, at, at + parts), below);
    this.c = zeros(parts);
    for (let p = 0; p < parts; p++) this.c[p] = numbers[at + p] / length;
    this.s = below / length;
    this.length = length;
  }

  /** Rotates the scalar at numbers[at] with the one after it. */
  apply(numbers: number[], at: number): void {
    const { parts, c, s } = this;
    if (parts === 1) {
      const a = numbers[at];
      const b = numbers[at + 1];
      numbers[at] = c[0] * a + s * b;
      numbers[at + 1] = c[0] * b - s * a;
      return;
    }
    for (let p = 0; p < 2 * parts; p++) pair[p] = numbers[at + p];
    for (let p = 0; p < parts; p++) {
      numbers[at + p] = s * pair[parts + p];
      numbers[at + parts + p] = -s * pair[p];
    }
    addProduct(parts, numbers, at, 1, c, 0, pair, 0, true);
    addProduct(parts, numbers, at + parts, 1, c, 0, pair, parts);
  }
}

/** Why a column cannot join the others. */
export type Defect = "singular" | "non-finite";

/** A new column of the R of H̄ = Q R: its entries above the diagonal, which is the rotation's length. */
export interface Triangularised {
  readonly above: number[];
  readonly rotation: Givens;
}

/** Applies the latest `rotations` to the end of a Hessenberg column, and finds the next. */
export function triangularise(
  parts: Parts,
  rotations: readonly Givens[],
  { entries, below, noise }: Column,
): Triangularised | Defect {
  const diagonal = rotations.length * parts;
  const missing = diagonal + parts - entries.length;
  const above = missing > 0 ? zeros(missing).concat(entries) : entries.slice();
  for (let i = 0; i < rotations.length; i++) rotations[i].apply(above, i * parts);
  const rotation = new Givens(parts, above, diagonal, below);
  if (!Number.isFinite(rotation.length + noise)) return "non-finite";
  if (rotation.length <= noise) return "singular";
  for (let p = 0; p < parts; p++) above.pop();
  return { above, rotation };
}
