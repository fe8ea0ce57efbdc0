import type { ErrorAnalysis, Figure } from "../core/error-analysis.js";
import type { Matrix } from "../matrix/matrix.js";
import { PARTS, pack, type Vector } from "../matrix/vectors.js";
import type { ReportedResult } from "../plots/report.js";
import { coloured } from "./output.js";

const SOURCES: Record<ErrorAnalysis["sigmaMin"]["source"], string> = {
  caller: "--sigma-min",
  "diagonal dominance": "diagonal dominance",
  "dense SVD": "a dense SVD",
  iteration: "the iteration",
};

export const count = (n: number): string => n.toLocaleString("en-US");

export function describeMatrix(A: Pick<Matrix, "rows" | "cols" | "field"> & { nonzeros?: number }): string {
  return `${count(A.rows)} × ${count(A.cols)}, ${A.field}, ${A.nonzeros !== undefined ? `${count(A.nonzeros)} entries` : "dense"}`;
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

function printAnalysis(analysis: ErrorAnalysis): void {
  const marked = (figure: Figure | null): string | undefined =>
    figure ? `${figure.value.toExponential(2)} (${figure.kind})` : undefined;
  console.log();
  printRows({
    "relative error": marked(analysis.relativeForwardError),
    "least sing. value": `${marked(analysis.sigmaMin)}, from ${SOURCES[analysis.sigmaMin.source]}`,
    "condition number": marked(analysis.conditionNumber),
    "residual gap": marked(analysis.residualGap),
    "orthogonality loss": marked(analysis.orthogonalityLoss),
    "Arnoldi defect": marked(analysis.arnoldiDefect),
  });
  console.log(`\n${analysis.summary.replaceAll(". ", ".\n").replace("sigmaMin", "--sigma-min")}`);
}

export function printResult(
  result: ReportedResult & { columnResiduals?: number[] },
  error: number | undefined,
): void {
  printRows({
    method: result.method,
    preconditioner: result.preconditioner,
    iterations: count(result.iterations),
    "relative residual": result.relativeResidual.toExponential(2),
    "by column": result.columnResiduals?.map((residual) => residual.toExponential(1)).join(" "),
    "backward error": result.backwardError.toExponential(2),
    "relative error": error?.toExponential(2),
    time: `${result.seconds.toPrecision(3)} s`,
  });
  for (const { method, preconditioner, reason, outcome } of result.attempts ?? []) {
    console.log(`\n${method}, ${preconditioner}: ${reason} ${outcome}`);
  }
  console.log(`\n${coloured(result.message, result.converged)}`);
  if (result.errorAnalysis) printAnalysis(result.errorAnalysis);
}
