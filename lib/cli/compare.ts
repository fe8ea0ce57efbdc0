import type { Command } from "commander";
import { type MethodName, namedMethod } from "../auto/options.js";
import { preview } from "../auto/preview.js";
import { positive } from "../checks.js";
import type { PreconditionerName } from "../core/options.js";
import type { ReadOptions } from "../io/contents.js";
import { DenseMatrix } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import type { Vector } from "../matrix/vectors.js";
import { preconditionerName } from "../preconditioners/catalogue.js";
import { list, matrixCommand, number, readingFlags } from "./flags.js";
import { readInput } from "./input.js";
import { interruptSignal } from "./interrupt.js";
import {
  coloured,
  type PictureFlags,
  printable,
  requireWritable,
  withPictures,
  writePictures,
} from "./output.js";
import { statusLine } from "./progress.js";
import { describeMatrix, printRows } from "./summary.js";
import { type Choice, type Trial, Trials } from "./trials.js";

interface Flags extends PictureFlags {
  rhs?: string;
  methods?: string[];
  preconditioners?: PreconditionerName[];
  timeLimit: number;
  rtol?: number;
  json?: boolean;
}

/** The pictures show this many of the best. */
const DRAWN = 7;

function choicesFor(A: Matrix, { methods, preconditioners }: Flags): Choice[] {
  for (const method of methods ?? []) namedMethod({ method });
  for (const name of preconditioners ?? []) preconditionerName(name, "--preconditioners");
  const pairs = (usualMethods: string[], usualPreconditioners: PreconditionerName[]): Choice[] =>
    (methods ?? usualMethods).flatMap((method) =>
      (preconditioners ?? usualPreconditioners).map((preconditioner) => ({
        method: method as MethodName,
        preconditioner,
      })),
    );
  if (A.rows !== A.cols) return pairs(["lsqr", "lsmr"], ["none"]);
  const { hermitian } = preview(A).properties;
  const suited = hermitian ? ["cg", "minres", "gmres"] : ["gmres", "bicgstab", "tfqmr"];
  return [{}, ...pairs(suited, ["none", "jacobi", hermitian ? "ic0" : "ilu0", "ilut", "amg"])];
}

/** Those that converged by their time, then the others by their residual. */
function byMerit(a: Trial, b: Trial): number {
  const merit = ({ result }: Trial): number[] =>
    result ? (result.converged ? [0, result.seconds] : [1, result.relativeResidual]) : [2, 0];
  return merit(a)[0] - merit(b)[0] || merit(a)[1] - merit(b)[1];
}

async function rank(A: Matrix, b: Vector, choices: Choice[], { timeLimit, rtol }: Flags): Promise<Trial[]> {
  const [done, interrupt] = [[] as Trial[], interruptSignal()];
  const trials = new Trials(A, b, { timeLimit, rtol }, interrupt);
  try {
    for (const choice of choices) {
      if (interrupt.aborted) break;
      statusLine(
        `${done.length + 1} of ${choices.length}: ${choice.method ?? "automatic"} ${choice.preconditioner ?? ""}`,
      );
      const first = await trials.run(choice);
      // A short run is mostly the compiler's warming up, so it is timed again.
      const brief = first.result?.converged && first.result.seconds < 0.2;
      done.push(brief ? [first, await trials.run(choice)].sort(byMerit)[0] : first);
    }
  } finally {
    trials.stop();
    statusLine("");
  }
  return done.sort(byMerit);
}

function printTable(trials: Trial[]): void {
  const rows = trials.map(({ method, preconditioner, result, failure }, k) => [
    `${k + 1}`,
    method ?? `automatic: ${result?.method ?? "?"}`,
    preconditioner ?? result?.preconditioner ?? "",
    result?.seconds.toPrecision(3) ?? "",
    `${result?.iterations ?? ""}`,
    result?.relativeResidual.toExponential(1) ?? "",
    result?.status ?? failure ?? "",
  ]);
  const lines = [["", "method", "preconditioner", "seconds", "iterations", "residual", "outcome"], ...rows];
  const widths = lines[0].map((_, j) => Math.max(...lines.map((line) => line[j].length)));
  console.log(
    `\n${lines
      .map((line) =>
        line
          .map((cell, j) => cell.padEnd(widths[j]))
          .join("  ")
          .trimEnd(),
      )
      .join("\n")}\n`,
  );
}

function printWinner({ method, preconditioner }: Trial, path: string, flags: Flags & ReadOptions): void {
  const { rhs, rtol, layout, indexBase, name } = flags;
  const word = (text: unknown): string =>
    /^[\w./:=+-]+$/.test(`${text}`) ? `${text}` : `'${printable(`${text}`).replaceAll("'", "'\\''")}'`;
  const given = (values: object): [string, unknown][] =>
    Object.entries(values).filter(([, value]) => value !== undefined);
  const words = given({ layout, "index-base": indexBase, name, rhs, method, preconditioner, rtol }).map(
    ([flag, value]) => ` --${flag} ${word(value)}`,
  );
  const options = given({ preconditioner, rtol }).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  console.log(coloured("The fastest:", true));
  console.log(`  krylov solve ${word(path)}${words.join("")}`);
  console.log(`  ${method ?? "solve"}(A, b${options.length > 0 ? `, { ${options.join(", ")} }` : ""})`);
}

async function run(path: string, given: Flags & ReadOptions): Promise<void> {
  const [reading, flags] = readingFlags<Flags>(given);
  positive(flags.timeLimit, "--time-limit");
  requireWritable(flags.plot, flags.report);
  const { A, b: columns, origin } = readInput(path, flags.rhs, reading);
  const b = columns instanceof DenseMatrix ? columns.column(0) : columns;
  const choices = choicesFor(A, flags);
  if (!flags.json)
    printRows({ matrix: `${printable(path)}: ${describeMatrix(A)}`, "right-hand side": printable(origin) });

  const trials = await rank(A, b, choices, flags);
  const solved = trials[0]?.result?.converged;
  if (flags.json)
    console.log(
      JSON.stringify(
        trials.map(({ result, ...trial }) => ({
          ...result,
          history: undefined,
          ...trial,
          automatic: !trial.method,
        })),
      ),
    );
  else printTable(trials);
  if (!flags.json && solved) printWinner(trials[0], path, given);
  else if (!flags.json)
    console.log(
      coloured('None converged. Raise --time-limit, or see what "krylov info" says of the matrix.', false),
    );
  const results = trials.flatMap(({ result }) => result ?? []).slice(0, DRAWN);
  if (results.length > 0) writePictures(flags, path, A, results);
  process.exitCode = solved ? 0 : 1;
}

export function addCompare(program: Command): void {
  const command = matrixCommand(program, "compare", "rank methods and preconditioners on a matrix", [
    "A.mtx.gz --rhs b.mtx --plot curves.svg",
    "A.npz --methods gmres,gcrodr --preconditioners ilu0,amg --time-limit 30",
  ]);
  withPictures(command)
    .option("--rhs <file>", "the right-hand side (default: the matrix file's own, else b = A·1)")
    .option("--methods <names>", "separated by commas (default: three that suit the matrix)", list)
    .option(
      "--preconditioners <names>",
      "separated by commas (default: none, jacobi, ilu0 or ic0, ilut, amg)",
      list,
    )
    .option("--time-limit <seconds>", "for each pair, with its set-up", number, 5)
    .option("--rtol <number>", "relative tolerance (default: 1e-8)", number)
    .option("--json", "print the ranking as JSON")
    .action(run);
}
