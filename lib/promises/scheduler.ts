import { sharing } from "../native/sharing.js";
import { CORES } from "../native.js";

/** Calls in progress, computing or waiting for a callback, above which new ones are held back. */
const CROWD = 4 * CORES;
/** They are let in after all when nothing has moved for this many milliseconds, since a callback may need one. */
const STALL = 100;

/** Gives out one place for each core. A call that waits for an asynchronous callback gives its place up. */
class Scheduler {
  private running = 0;
  private inProgress = 0;
  private moved = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly resuming = new Set<() => void>();
  private readonly starting = new Set<() => void>();

  /** Calls `start` when a place is free. Returns a function that withdraws it, if it is still queued. */
  enqueue(start: () => void): () => boolean {
    this.starting.add(start);
    this.dispatch();
    return () => this.starting.delete(start);
  }

  pause(): void {
    this.occupy(-1);
    this.dispatch();
  }

  /** Calls `resume` when a place is free, ahead of any call that has not started. */
  resume(resume: () => void): void {
    this.resuming.add(resume);
    this.dispatch();
  }

  /** Ends a call that has a place. */
  finish(): void {
    this.inProgress--;
    this.pause();
  }

  private occupy(change: number): void {
    this.running += change;
    this.moved = performance.now();
    sharing.addRunningCalls(change);
  }

  private dispatch(): void {
    clearTimeout(this.timer);
    while (this.running < CORES) {
      const queue = this.resuming.size > 0 ? this.resuming : this.starting;
      const [next] = queue;
      if (!next) return;
      if (queue === this.starting) {
        if (this.inProgress >= CROWD && performance.now() - this.moved < STALL) {
          this.timer = setTimeout(() => this.dispatch(), STALL);
          return;
        }
        this.inProgress++;
      }
      queue.delete(next);
      this.occupy(1);
      next();
    }
  }
}

export const scheduler = new Scheduler();
