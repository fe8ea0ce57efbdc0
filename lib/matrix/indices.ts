import { type Check, invalid, MOST_ENTRIES } from "../checks.js";
import { KrylovError } from "../errors.js";
import { runtime } from "../native.js";
import { isList, requireAttached } from "./vectors.js";

/** An array or typed array of integers. */
export type IndicesLike = ArrayLike<number> | BigInt64Array | BigUint64Array;

/** Reads indices without rounding or wrapping any. Their range is checked where they are used. */
export function packIndices(value: unknown, name: string): Int32Array {
  if (!isList(value)) throw invalid(name, "an array or typed array of integers", value);
  requireAttached(value, name);
  if (value instanceof Int32Array) return value;
  runtime.requireMemory(4 * value.length);
  const indices = new Int32Array(value.length);
  for (let k = 0; k < indices.length; k++) {
    const entry = value[k];
    const index = typeof entry === "bigint" ? Number(entry) : entry;
    if (typeof index !== "number" || !Number.isInteger(index))
      throw invalid(`${name}[${k}]`, "an integer", entry);
    if (Math.abs(index) > MOST_ENTRIES) {
      throw new KrylovError(
        "index-out-of-range",
        `${name}[${k}] is ${index}, but no index can exceed ${MOST_ENTRIES}.`,
      );
    }
    indices[k] = index;
  }
  return indices;
}

/** Reads a copy of some indices of the rows or the columns of a matrix that has `count`. */
export function indicesBelow(count: number): Check<Int32Array> {
  return (value, name) => {
    const indices = new Int32Array(packIndices(value, name));
    const k = indices.findIndex((index) => index < 0 || index >= count);
    if (k < 0) return indices;
    throw new KrylovError(
      "index-out-of-range",
      `${name}[${k}] is ${indices[k]}, but must be 0 or more and below ${count}.`,
    );
  };
}
