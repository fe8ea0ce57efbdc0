import type { MessagePort } from "node:worker_threads";
import type { Parcel } from "./transport.js";

/** Positions in the Int32Array that a call shares with its worker. */
export const ANSWERED = 0;
export const ABORT = 1;
/** Milliseconds between the worker's last two looks at ABORT, plus 1; 0 until it first looks. */
export const PACE = 2;
export const SLOTS = 3;

/** The values of ABORT after 0. */
export const REQUESTED = 1;
export const NOTICED = 2;

/** What stays on the caller's thread. A worker gets a stand-in for a function or a signal. "unary" is a function of one parameter. */
export type ResidentKind = "function" | "unary" | "signal" | "value";

/** Calls function `name` of the module `entry`. */
export interface Request {
  readonly entry: string;
  readonly name: string;
  readonly args: Parcel;
  readonly residents: readonly ResidentKind[];
  readonly state: Int32Array;
}

/** From a worker: the end of the call, or a callback for which it now waits. */
export type Report =
  | { readonly kind: "returned" | "threw"; readonly parcel: Parcel }
  | { readonly kind: "callback"; readonly id: number; readonly parcel: Parcel };

/** To a waiting worker: [what the callback returned, the arguments that it may have written to], or its error. */
export type Answer = { readonly parcel: Parcel } | { readonly errorId: number };

export interface WorkerData {
  /** Read only while waiting, and so apart from the port on which requests arrive. */
  readonly answers: MessagePort;
}
