import * as library from "../index.js";
import { callInWorker } from "./call.js";

export interface Abortable {
  /** Rejects the call with an AbortError, at once if its work cannot be interrupted. */
  signal?: AbortSignal;
}

/** A function of the main entry, run in a worker. It keeps the types that it gives its result. */
export function promised<Args extends readonly unknown[], Result>(
  f: (...args: Args) => Result,
): (...args: Args) => Promise<Result> {
  const [name] = Object.entries(library).find(([, value]) => value === f) as [string, unknown];
  const call = (...args: Args): Promise<Result> =>
    callInWorker("../index.js", name, [...args]) as Promise<Result>;
  return Object.defineProperty(call, "name", { value: name });
}

/** As `promised`, for a function of one thing whose options have no signal of their own. */
export const promisedStep: <Input, Options, Result>(
  f: (input: Input, options?: Options) => Result,
) => (input: Input, options?: Options & Abortable) => Promise<Result> = promised;

/** Types for a function with two overloads, of which inference would keep only the last. */
export type PromisedOverloads<F> = F extends {
  (...args: infer First): infer FirstResult;
  (...args: infer Second): infer SecondResult;
}
  ? { (...args: First): Promise<FirstResult>; (...args: Second): Promise<SecondResult> }
  : never;
