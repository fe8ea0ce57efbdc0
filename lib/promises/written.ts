import { DenseMatrix } from "../matrix/dense.js";
import { ComplexArray, QuaternionArray } from "../matrix/vectors.js";

/** The numbers of an argument that a callback may write its result to. */
export function numbersIn(value: unknown): Float64Array | undefined {
  if (value instanceof Float64Array) return value;
  if (value instanceof DenseMatrix) return numbersIn(value.values);
  return value instanceof ComplexArray || value instanceof QuaternionArray ? value.data : undefined;
}
