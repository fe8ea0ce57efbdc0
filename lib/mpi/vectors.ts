// A distributed vector is an ordinary one on each rank, which holds that rank's entries.
import { dimension, finiteNumber } from "../checks.js";
import { KrylovError } from "../errors.js";
import {
  type Field,
  type FieldOf,
  fieldWithParts,
  PARTS,
  type Packed,
  pack,
  requireLength,
  unpack,
  type Vector,
  type VectorLike,
  widen,
} from "../matrix/vectors.js";
import type { Parts } from "../native.js";
import { collective } from "./collective.js";
import { exchange, largest, rank, ranks, startsOf, total } from "./messages.js";

/** The widest of the ranks' fields. A rank with no entries cannot be expected to know it. */
export function commonField(field: Field): Field {
  if (field === "quaternion")
    throw new KrylovError("unsupported", "krylov/mpi takes real or complex data, not quaternions.");
  return fieldWithParts(largest(PARTS[field]) as Parts);
}

export function inCommonField(x: Packed): Packed {
  const field = commonField(x.field);
  return { field, length: x.length, data: widen(x, field) };
}

/** An even share of n rows for this rank. It is not collective. */
export function partition(n: number): { firstRow: number; rows: number } {
  const [each, spare] = [Math.floor(dimension(n, "n") / ranks), n % ranks];
  return { firstRow: rank * each + Math.min(rank, spare), rows: each + Number(rank < spare) };
}

/** The whole of a distributed vector on rank 0. The other ranks get one with no entries. */
export function gather<X extends VectorLike>(x: X): Vector<FieldOf<X>>;
export function gather(x: unknown): Vector {
  return collective("gather", () => {
    const { data, field } = inCommonField(pack(x, "x"));
    return unpack(exchange([data]).received, field);
  });
}

/** Deals out rank 0's vector, `rows` entries to this rank. The other ranks pass undefined for `x`. */
export function scatter<X extends VectorLike = Float64Array>(
  x: X | undefined,
  rows: number,
): Vector<FieldOf<X>>;
export function scatter(x: unknown, rows: unknown): Vector {
  return collective("scatter", () => {
    const starts = startsOf(dimension(rows, "rows"));
    const whole = pack(rank === 0 ? x : [], "x");
    if (rank === 0) requireLength(whole, starts[ranks], "The vector", `the ranks have ${starts[ranks]} rows`);
    const { data, field } = inCommonField(whole);
    const shares = starts
      .slice(1)
      .map((end, r) => data.subarray(starts[r] * PARTS[field], end * PARTS[field]));
    return unpack(exchange(shares).received, field);
  });
}

/** The total of every rank's number, on all of them. */
export function sum(number: number): number {
  return collective("sum", () => total(finiteNumber(number, "number")));
}
