// Calls that all ranks make together, and that end the same way on all of them.
import { crc32 } from "node:zlib";
import { describe, isObject } from "../checks.js";
import { type ErrorCode, KrylovError } from "../errors.js";
import { channel } from "./addon.js";
import {
  call,
  concatenated,
  fromEachRank,
  Interruption,
  rank,
  ranks,
  sumOverRanks,
  total,
} from "./messages.js";

const END = "the end of the program";

/** The latest error that every rank is known to have thrown at the same point. */
let shared: { error: unknown } | undefined;
let callsSoFar = 0;

/** A number that is the same on all ranks, and tells an object from those of other calls. */
export const serialNumber = (): number => callsSoFar;

/** Throws an error that every other rank is throwing too, which leaves them in step. */
export function throwTogether(error: unknown): never {
  shared = { error };
  throw error;
}

/** Throws on every rank if any has a failure: its own error, or else the lowest rank's. */
function shareFailure(own: { error: unknown } | undefined): void {
  const first = fromEachRank(Number(own !== undefined)).indexOf(1);
  if (first < 0) return;
  const { error } = own ?? {};
  const message = isObject(error) && typeof error.message === "string" ? error.message : describe(error);
  const report = JSON.stringify([error instanceof KrylovError ? error.code : "rank-failed", message]);
  const bytes = concatenated(Float64Array.from(rank === first ? Buffer.from(report) : []));
  const [code, text]: [ErrorCode, string] = JSON.parse(Buffer.from(Uint8Array.from(bytes)).toString());
  throwTogether(own ? error : new KrylovError(code, `Rank ${first}: ${text}`));
}

/** Does work that involves no other rank. If it fails on any, it throws on all, and they can go on together. */
export function locally<T>(work: () => T): T {
  let value: T;
  try {
    value = work();
  } catch (error) {
    shareFailure({ error });
    throw error;
  }
  shareFailure(undefined);
  return value;
}

/** Throws `complaint` unless every rank passes the same text. */
export function requireSame(text: string, complaint: string): void {
  const digest = crc32(text);
  if (total(digest) !== ranks * digest) throw new KrylovError("invalid-argument", complaint);
}

function open(name: string): void {
  const digest = crc32(name);
  const [sum, ended] = sumOverRanks(Float64Array.of(digest, Number(name === END)));
  if (ended > 0 && ended < ranks)
    throw new KrylovError(
      "rank-failed",
      "Some rank has ended its program, so no collective call can succeed.",
    );
  if (sum !== ranks * digest)
    throw new KrylovError(
      "invalid-argument",
      `Rank ${rank} is in ${name}, but not all ranks are. Call it on all.`,
    );
}

function inside<T>(work: () => T): T {
  call.depth++;
  try {
    return work();
  } catch (error) {
    if (!shared || shared.error !== error) call.failure ??= { error };
    throw error;
  } finally {
    call.depth--;
  }
}

/**
 * Runs `work`, which every rank must be running too. If it throws on one rank, it throws on all. A call
 * inside another, as from a callback, leaves that to the outer one.
 */
export function collective<T>(name: string, work: () => T): T {
  if (call.depth > 0) return inside(work);
  let outcome: { value: T } | { error: unknown };
  callsSoFar++;
  shared = undefined;
  try {
    outcome = {
      value: inside(() => {
        open(name);
        return work();
      }),
    };
  } catch (error) {
    outcome = { error };
  }
  try {
    // No rank leaves until all have finished.
    if (!call.failure) inside(() => total(0));
  } catch {
    // The failure has been noted.
  }
  if (call.failure) recover(call.failure.error);
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}

function recover(error: unknown): void {
  channel.recover();
  call.failure = undefined;
  inside(() => shareFailure(error instanceof Interruption ? undefined : { error }));
}

// A rank that ends waits for the others, and fails any call that they make meanwhile. One that crashes, or
// ends inside a call, leaves without a word, and mpirun ends the job.
let crashed = false;
process.on("uncaughtExceptionMonitor", () => {
  crashed = process.listenerCount("uncaughtException") === 0;
});
process.on("exit", () => {
  while (!crashed && call.depth === 0) {
    try {
      collective(END, () => undefined);
      channel.finish();
      return;
    } catch (error) {
      if (!(error instanceof KrylovError)) return;
    }
  }
});
