// What ranks say to one another. All of it must happen inside a collective call.
import { cpus } from "node:os";
import { KrylovError } from "../errors.js";
import { allocate } from "../matrix/vectors.js";
import { CORES, runtime } from "../native.js";
import { channel } from "./addon.js";

/** This process's number, from 0. */
export const rank: number = channel.rank();
/** The number of processes. */
export const ranks: number = channel.ranks();

runtime.setThreads(Math.max(1, Math.min(CORES, Math.floor(cpus().length / channel.ranksHere()))));

/** What this rank has sent since the program began. */
export interface Traffic {
  /** All-reduces, and the bytes that this rank put into them. */
  reductions: number;
  reducedBytes: number;
  /** Messages to other ranks, and their bytes. */
  messages: number;
  messageBytes: number;
}

const counts: Traffic = { reductions: 0, reducedBytes: 0, messages: 0, messageBytes: 0 };

/** Counts this rank's communication so far. It is not collective. */
export function traffic(): Traffic {
  return { ...counts };
}

/** Ends a wait when some other rank has failed. The collective call replaces it with that rank's error. */
export class Interruption extends KrylovError {
  constructor() {
    super("rank-failed", "Another rank has failed.");
  }
}

/** How deep in collective calls this rank is, and the error that has put it out of step with the others. */
export const call: { depth: number; failure: { error: unknown } | undefined } = {
  depth: 0,
  failure: undefined,
};

function requireInStep(): void {
  if (call.failure) throw call.failure.error;
  if (call.depth === 0)
    throw new KrylovError("invalid-argument", 'Distributed objects need the solvers of "krylov/mpi".');
}

/** Replaces `numbers` by their totals over the ranks. */
export function sumOverRanks(numbers: Float64Array): Float64Array {
  requireInStep();
  if (numbers.length === 0) return numbers;
  counts.reductions++;
  counts.reducedBytes += numbers.byteLength;
  if (!channel.sum(numbers)) throw new Interruption();
  return numbers;
}

/** One number from each rank. */
export function fromEachRank(number: number): number[] {
  const slots = new Float64Array(ranks);
  slots[rank] = number;
  return [...sumOverRanks(slots)];
}

export const total = (number: number): number => sumOverRanks(Float64Array.of(number))[0];
export const largest = (number: number): number => fromEachRank(number).reduce((a, b) => Math.max(a, b));

/** Where each rank's items start if they are laid end to end, and then their total. */
export function startsOf(count: number): number[] {
  const starts = [0];
  for (const each of fromEachRank(count)) starts.push(starts[starts.length - 1] + each);
  return starts;
}

/** All ranks' numbers, end to end. */
export function concatenated(numbers: Float64Array): Float64Array {
  const starts = startsOf(numbers.length);
  const all = allocate(starts[ranks]);
  all.set(numbers, starts[rank]);
  return sumOverRanks(all);
}

/** Starts a message. */
export function send(to: number, numbers: Float64Array): void {
  requireInStep();
  if (to !== rank) {
    counts.messages++;
    counts.messageBytes += numbers.byteLength;
  }
  channel.send(to, numbers);
}

export const expect = (from: number, count: number): void => channel.expect(from, count);

/** Waits for all messages, and writes those expected to `received`. */
export function complete(received: Float64Array): Float64Array {
  if (!channel.complete(received)) throw new Interruption();
  return received;
}

/** Sends outgoing[r] to rank r. Returns what came, end to end, with how much came from each rank. */
export function exchange(outgoing: readonly (Float64Array | undefined)[]): {
  received: Float64Array;
  lengths: number[];
} {
  for (let peer = 0; peer < ranks; peer++) {
    send(peer, Float64Array.of(outgoing[peer]?.length ?? 0));
    expect(peer, 1);
  }
  const lengths = [...complete(new Float64Array(ranks))];
  const received = allocate(lengths.reduce((a, b) => a + b));
  for (const [peer, length] of lengths.entries()) {
    const numbers = outgoing[peer];
    if (length > 0) expect(peer, length);
    if (numbers?.length) send(peer, numbers);
  }
  return { received: complete(received), lengths };
}
