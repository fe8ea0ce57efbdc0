import type { Parts } from "../native.js";
import { addProduct, lengthOf } from "./interleaved.js";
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
    this.c = [];
    for (let p = 0; p < parts; p++) this.c.push(numbers[at + p] / length);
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
