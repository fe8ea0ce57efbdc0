import type { Progress } from "../core/options.js";

/** Replaces the last line of standard error, if that is a terminal that can erase one. */
export function statusLine(text: string): void {
  if (process.stderr.isTTY && process.env.TERM !== "dumb") process.stderr.write(`\r\x1b[K${text}`);
}

/** A status line that follows a solve. */
export function progressLine(): { update: (progress: Progress) => void; clear: () => void } {
  let due = 0;
  return {
    update({ iteration, relativeResidual }) {
      if (performance.now() < due) return;
      due = performance.now() + 100;
      statusLine(`iteration ${iteration}, relative residual ${relativeResidual.toExponential(2)}`);
    },
    clear: () => statusLine(""),
  };
}
