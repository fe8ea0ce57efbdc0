import type { Vec } from "../core/space.js";
import { allocate } from "../matrix/vectors.js";
import { distributed, type Numbering } from "../native/distributed.js";
import { complete, exchange, expect, rank, ranks, send } from "./messages.js";

/** How many of the rising `indices` are below `limit`. */
function countBelow(indices: Int32Array, limit: number): number {
  let [low, high] = [0, indices.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The ranks with which there is anything to exchange, and how much. */
const peersOf = (counts: readonly number[]): [peer: number, count: number][] =>
  [...counts.entries()].filter(([, count]) => count > 0);

/** Fetches the same entries of other ranks, the ghosts, from one vector after another. */
export class Halo {
  /** The rank's own entries and the ghosts, and how many of those come first. */
  readonly numbering: Numbering;
  readonly below: number;
  /** What each rank wants of this one, numbered as in the whole vector. */
  readonly requests: Float64Array[] = [];
  private readonly wanted: Int32Array;
  private readonly sends: [peer: number, count: number][];
  private readonly receives: [peer: number, count: number][];
  private outgoing = allocate(0);
  private incoming = allocate(0);

  /** Collective. Rank r has the entries from starts[r] on, and `ghosts` rise. */
  constructor(starts: Int32Array, ghosts: Int32Array) {
    const first = starts[rank];
    const cuts = Array.from(starts, (start) => countBelow(ghosts, start));
    const asked = Array.from({ length: ranks }, (_, r) =>
      Float64Array.from(ghosts.subarray(cuts[r], cuts[r + 1])),
    );
    const { received, lengths } = exchange(asked);
    for (let r = 0, at = 0; r < ranks; at += lengths[r++])
      this.requests.push(received.subarray(at, at + lengths[r]));
    this.numbering = [first, starts[rank + 1] - first, ghosts];
    this.below = cuts[rank];
    this.wanted = Int32Array.from(received, (index) => index - first);
    this.sends = peersOf(lengths);
    this.receives = peersOf(asked.map(({ length }) => length));
  }

  /** The entries of a rank's own part and its ghosts together. */
  get length(): number {
    return this.numbering[1] + this.numbering[2].length;
  }

  /** Fetches the ghosts of `x` while `meanwhile` runs. They are valid until the next time. */
  fetch(x: Vec, meanwhile?: () => void): Float64Array {
    const { parts } = x.space;
    const ghosts = this.numbering[2].length;
    if (this.outgoing.length !== this.wanted.length * parts)
      this.outgoing = allocate(this.wanted.length * parts);
    if (this.incoming.length !== ghosts * parts) this.incoming = allocate(ghosts * parts);
    distributed.pickEntries(x.id, this.wanted, this.outgoing);
    for (const [peer, count] of this.receives) expect(peer, count * parts);
    let at = 0;
    for (const [peer, count] of this.sends) {
      send(peer, this.outgoing.subarray(at, at + count * parts));
      at += count * parts;
    }
    meanwhile?.();
    return complete(this.incoming);
  }

  /** `x`, a rank's own part, with its ghosts around it as a new vector. */
  extend(x: Vec): Vec {
    const { space } = x;
    const { length, field, parts } = space;
    const wide = space.related(this.length);
    const extended = wide.create();
    const ghosts = this.fetch(x, () =>
      wide.withPart(extended, this.below, length, (own) => space.set(own, [1, x])),
    );
    const cut = this.below * parts;
    for (const [offset, data] of [
      [0, ghosts.subarray(0, cut)],
      [this.below + length, ghosts.subarray(cut)],
    ] as const) {
      const count = data.length / parts;
      wide.withPart(extended, offset, count, (part) => part.space.load({ field, length: count, data }, part));
    }
    return extended;
  }
}
