import type { Progress } from "../core/options.js";

/** A line on standard error that follows a solve. It stays silent unless that is a terminal. */
export function progressLine(): { update: (progress: Progress) => void; clear: () => void } {
  const write = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  let due = 0;
  return {
    update({ iteration, relativeResidual }) {
      if (performance.now() < due) return;
      due = performance.now() + 100;
      write(`iteration ${iteration}, relative residual ${relativeResidual.toExponential(2)}`);
    },
    clear: () => void write(""),
  };
}
