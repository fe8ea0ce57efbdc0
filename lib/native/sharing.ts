import { area, type Handle } from "../native.js";

interface Sharing {
  /** A ticket that keeps the object alive until some thread receives or cancels it. A released handle arrives released. */
  send(handle: Handle): number;
  receive(ticket: number): Handle;
  /** Harmless for a ticket that has been used. */
  cancel(ticket: number): void;
  /** Counts the calls that are computing in workers, among which kernels share the cores. */
  addRunningCalls(change: number): void;
}

export const sharing = area<Sharing>("sharing");
