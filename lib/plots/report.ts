import { arnoldi } from "../analysis/processes.js";
import type { Attempts } from "../auto/attempt.js";
import { invalid, isObject, readOptions, string, withDefault } from "../checks.js";
import type { ErrorAnalysis } from "../core/error-analysis.js";
import type { SolveResult } from "../core/result.js";
import { KrylovError } from "../errors.js";
import type { MatrixLike } from "../matrix/matrix.js";
import { type SparseMatrix, toSparse } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";
import { convergencePlot, type PlotOptions, patternPlot, spectrumPlot } from "./charts.js";
import { escaped, tag } from "./markup.js";

export type ReportedResult = Omit<SolveResult, "x"> & Partial<Attempts>;

const STYLE = `body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere } h2 { font-size: 1.15rem; margin-top: 2rem }
svg { display: block; max-width: 100%; height: auto; margin: 1rem auto }
div { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-size: 0.9rem }
th, td { text-align: left; vertical-align: top; padding: 0.3rem 0.6rem; border-bottom: 1px solid #ddd }
.good, .bad { padding: 0.6rem 1rem; border-left: 4px solid #009e73; background: #eefaf5 }
.bad { border-color: #d55e00; background: #fdf1e9 }`;

const RITZ_STEPS = 60;

const text = (name: string, content: unknown): string => tag(name, {}, escaped(content));
const short = (value: number): string => Number(value).toExponential(2);

function table(header: string[], rows: unknown[][]): string {
  const line = (cell: string, cells: unknown[]): string =>
    tag("tr", {}, cells.map((content) => text(cell, content)).join(""));
  return tag(
    "div",
    {},
    tag("table", {}, [line("th", header), ...rows.map((row) => line("td", row))].join("\n")),
  );
}

function analysisSection(analysis: ErrorAnalysis): string[] {
  const figures = Object.entries({
    "relative error of x": analysis.relativeForwardError,
    "backward error": analysis.backwardError,
    "least singular value": analysis.sigmaMin,
    "condition number": analysis.conditionNumber,
    "gap between estimated and true residual": analysis.residualGap,
    "loss of orthogonality": analysis.orthogonalityLoss,
    "defect of the Arnoldi relation": analysis.arnoldiDefect,
  });
  const rows = figures.flatMap(([name, figure]) =>
    figure ? [[name, short(figure.value), figure.kind]] : [],
  );
  return [
    text("h2", "Error analysis"),
    text("p", analysis.summary),
    table(["quantity", "value", "kind"], rows),
  ];
}

function ritzSection(A: SparseMatrix<Field>): string[] {
  if (A.rows !== A.cols || A.rows === 0 || A.field === "quaternion") return [];
  const start = new Float64Array(A.rows).map((_, i) => Math.sin(1 + i * i));
  try {
    const { ritzValues, steps } = arnoldi(A, start, { steps: RITZ_STEPS });
    const note = `From ${steps} Arnoldi steps on A, without a preconditioner. They outline its spectrum, and values near or around the origin (+) slow a Krylov method down.`;
    return [spectrumPlot(ritzValues), text("p", note)];
  } catch (error) {
    if (!(error instanceof KrylovError)) throw error;
    return [text("p", `There are no Ritz values. ${error.message}`)];
  }
}

/**
 * A self-contained page on one solve of A or several: convergence, the plans tried, the pattern, Ritz
 * values, and the first result's `errorAnalysis` if it has one.
 */
export function htmlReport(
  A: MatrixLike,
  given: ReportedResult | readonly ReportedResult[],
  options?: PlotOptions,
): string {
  const { title } = readOptions({ title: withDefault("krylov report", string) }, options, "htmlReport");
  const [matrix, results] = [toSparse(A, "A"), [given].flat()];
  if (results.length === 0 || !results.every(isObject))
    throw invalid("results", "a solver's result, or an array of them", given);
  const [{ converged, message, attempts = [], errorAnalysis }] = results;
  const rows = results.map((result) => [
    result.method,
    result.preconditioner,
    result.status,
    result.iterations,
    short(result.relativeResidual),
    Number(result.seconds).toPrecision(3),
  ]);
  const plans = attempts.map(({ method, preconditioner, reason, outcome }) => [
    `${method}, ${preconditioner}`,
    reason,
    outcome,
  ]);
  const body = [
    text("h1", title),
    tag("p", { class: converged ? "good" : "bad" }, escaped(message)),
    table(["method", "preconditioner", "status", "iterations", "true relative residual", "seconds"], rows),
    convergencePlot(results),
    ...(plans.length > 0 ? [text("h2", "What was tried"), table(["plan", "why", "outcome"], plans)] : []),
    ...(errorAnalysis ? analysisSection(errorAnalysis) : []),
    text("h2", "The matrix"),
    patternPlot(matrix),
    ...ritzSection(matrix),
  ];
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">${text("title", title)}${tag("style", {}, STYLE)}`;
  return `<!doctype html>\n${tag("html", { lang: "en" }, tag("head", {}, head) + tag("body", {}, body.join("\n")))}\n`;
}
