import { AbortError } from "../errors.js";

const INTERRUPTED = 130;

/** A signal that the first Ctrl-C aborts. A second ends the process as usual. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  process.once("SIGINT", () => controller.abort());
  return controller.signal;
}

/** The result of a solve, or its best so far if it is interrupted. Without one, the process ends. */
export async function bestSoFar<Result>(solving: Promise<Result>): Promise<Result> {
  try {
    return await solving;
  } catch (error) {
    if (!(error instanceof AbortError)) throw error;
    if (error.result !== undefined) return error.result as Result;
    console.error("\nInterrupted before there was an x to keep.");
    // Exiting would wait for a factorisation that is under way.
    process.kill(process.pid, "SIGINT");
    return process.exit(INTERRUPTED);
  }
}
