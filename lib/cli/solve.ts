import { type Command, InvalidArgumentError } from "commander";
import { type SolveOptions, solve } from "../auto/solve.js";
import type { SolverOptions } from "../core/options.js";
import { readMatrix, readVector, writeVector } from "../io/files.js";
import { progressLine } from "./progress.js";
import { describeMatrix, printResult, printRows, relativeError } from "./summary.js";

interface Flags extends Omit<SolverOptions, "x0">, SolveOptions {
  rhs?: string;
  x0?: string;
  out?: string;
  json?: boolean;
  analyze?: boolean;
  sigmaMin?: number;
}

function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

function run(path: string, { rhs, x0, out, json, analyze, sigmaMin, ...options }: Flags): void {
  const A = readMatrix(path);
  const ones = new Float64Array(A.cols).fill(1);
  const b = rhs === undefined ? A.multiply(ones) : readVector(rhs);
  const source = rhs ?? "none given, so b = A·1 and x should be all ones";
  if (!json) printRows({ matrix: `${path}: ${describeMatrix(A)}`, "right-hand side": source });
  else if (rhs === undefined) console.error(`Right-hand side: ${source}.`);

  const progress = progressLine();
  const result = solve(A, b, {
    ...options,
    x0: x0 === undefined ? undefined : readVector(x0),
    errorAnalysis: sigmaMin === undefined ? analyze : { sigmaMin },
    onProgress: progress.update,
  });
  progress.clear();
  const { x, ...report } = result;
  const error = rhs === undefined ? relativeError(x, ones) : undefined;
  if (json) console.log(JSON.stringify({ ...report, relativeError: error }));
  else printResult(result, error);
  if (out !== undefined) writeVector(out, x);
  process.exitCode = result.converged ? 0 : 1;
}

export function addSolve(program: Command): void {
  program
    .command("solve")
    .description("solve A x = b; exit status 0 if converged, 1 if not, 2 for bad input")
    .argument("<matrix>", "a Matrix Market file, gzipped or not")
    .option("--rhs <file>", "the right-hand side (default: b = A·1)")
    .option("--x0 <file>", "the start (default: zero)")
    .option("--out <file>", "write x to this file")
    .option("--json", "print the result, without x, as JSON")
    .option("--analyze", "say how many digits of x can be trusted, and whether more iterations can help")
    .option(
      "--sigma-min <number>",
      "a lower bound on the least singular value of A; implies --analyze",
      number,
    )
    .option("--method <name>", "use this method, and choose nothing")
    .option("--preconditioner <name>", "use this preconditioner, or none")
    .option("--side <side>", "right, left or split")
    .option("--rtol <number>", "relative tolerance (default: 1e-8)", number)
    .option("--atol <number>", "absolute tolerance (default: 0)", number)
    .option("--restart <steps>", "steps between restarts (default: 30)", number)
    .option("--max-iterations <steps>", "(default: 10000)", number)
    .option("--time-limit <seconds>", "stop after this long", number)
    .option("--orthogonalization <name>", "how a basis is kept orthogonal (default: auto)")
    .option("--precision <name>", "auto, double or mixed")
    .option("--threads <count>", "(default: the cores allowed)", number)
    .action(run);
}
