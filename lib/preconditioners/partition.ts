import { type Check, integer, invalid } from "../checks.js";
import { KrylovError } from "../errors.js";
import { type IndicesLike, indicesBelow, packIndices } from "../matrix/indices.js";
import { isList } from "../matrix/vectors.js";

/** Groups of unknowns: for each, a list of them, or the size of a run that follows on from the groups before. */
export type Groups = ArrayLike<number | IndicesLike>;

/** Group k is order[starts[k]] up to order[starts[k + 1]]. */
export interface Partition {
  readonly order: Int32Array;
  readonly starts: Int32Array;
}

/** Reads a copy of some groups. */
export const groups: Check<(number | Int32Array)[]> = (value, name) => {
  if (!isList(value)) throw invalid(name, "an array of sizes or of lists of indices", value);
  return Array.from(value, (group, k) =>
    isList(group) ? new Int32Array(packIndices(group, `${name}[${k}]`)) : integer(1)(group, `${name}[${k}]`),
  );
};

/** Checks that the groups hold each of `count` unknowns once. */
export function partition(list: readonly (number | Int32Array)[], count: number, name: string): Partition {
  const sizes = list.map((group) => (typeof group === "number" ? group : group.length));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total !== count)
    throw new KrylovError("dimension-mismatch", `${name} hold ${total} unknowns, but A has ${count}.`);
  const [order, starts] = [new Int32Array(count).map((_, i) => i), new Int32Array(list.length + 1)];
  for (const [k, group] of list.entries()) {
    if (sizes[k] === 0) throw new KrylovError("invalid-argument", `${name}[${k}] is empty. Leave it out.`);
    if (typeof group !== "number") order.set(indicesBelow(count)(group, `${name}[${k}]`), starts[k]);
    starts[k + 1] = starts[k] + sizes[k];
  }
  const seen = new Uint8Array(count);
  const twice = order.find((unknown) => seen[unknown]++ > 0);
  if (twice === undefined) return { order, starts };
  throw new KrylovError("invalid-argument", `Unknown ${twice} is in ${name} twice. Each must be there once.`);
}
