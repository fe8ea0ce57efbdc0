import { type Handle, runtime } from "../native.js";

/** Holds native memory for the length of one call, and frees it however the call ends. */
export class Scope {
  private readonly cleanups: (() => void)[] = [];

  /** Runs `work` in a new scope, with kernels on `threads` threads if that is given. */
  static run<T>(work: (scope: Scope) => T, threads?: number): T {
    const scope = new Scope();
    const before = threads === undefined ? undefined : runtime.setThreads(threads);
    try {
      return work(scope);
    } finally {
      if (before !== undefined) runtime.setThreads(before);
      for (const cleanup of scope.cleanups.reverse()) cleanup();
    }
  }

  defer(cleanup: () => void): void {
    this.cleanups.push(cleanup);
  }

  /** Releases `handle` when the scope ends. */
  own(handle: Handle): Handle {
    this.defer(() => runtime.release(handle));
    return handle;
  }

  /** A handle that stays valid in this scope even if a callback disposes of its object. */
  retain(handle: Handle): Handle {
    return this.own(runtime.retain(handle));
  }

  /** Disposes of `object` when the scope ends. */
  use<T extends { dispose(): void }>(object: T): T {
    this.defer(() => object.dispose());
    return object;
  }
}
