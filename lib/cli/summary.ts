import type { SolveResult } from "../core/result.js";
import type { Matrix } from "../matrix/matrix.js";
import { PARTS, pack, type Vector } from "../matrix/vectors.js";

const count = (n: number): string => n.toLocaleString("en-US");

export function describeMatrix(A: Matrix): string {
  return `${count(A.rows)} × ${count(A.cols)}, ${A.field}, ${"nonzeros" in A ? `${count(A.nonzeros)} entries` : "dense"}`;
}

/** ‖x − exact‖/‖exact‖. */
export function relativeError(x: Vector, exact: Float64Array): number {
  const { data, field } = pack(x, "x");
  const parts = PARTS[field];
  const error = data.reduce(
    (sum, part, k) => sum + (part - (k % parts === 0 ? exact[k / parts] : 0)) ** 2,
    0,
  );
  return error && Math.sqrt(error / exact.reduce((sum, entry) => sum + entry ** 2, 0));
}

export function printRows(rows: Record<string, string | undefined>): void {
  for (const [label, text] of Object.entries(rows))
    if (text !== undefined) console.log(`${label.padEnd(19)}${text}`);
}

export function printResult(result: SolveResult, error: number | undefined): void {
  printRows({
    method: result.method,
    preconditioner: result.preconditioner,
    iterations: count(result.iterations),
    "relative residual": result.relativeResidual.toExponential(2),
    "backward error": result.backwardError.toExponential(2),
    "relative error": error?.toExponential(2),
    time: `${result.seconds.toPrecision(3)} s`,
  });
  console.log(`\n${result.message}`);
}
