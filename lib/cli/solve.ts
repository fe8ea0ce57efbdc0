import type { Command } from "commander";
import type { Attempts } from "../auto/attempt.js";
import type { SolveOptions } from "../auto/options.js";
import type { SolverOptions } from "../core/options.js";
import type { SolveResult } from "../core/result.js";
import { KrylovError } from "../errors.js";
import type { ReadOptions } from "../io/contents.js";
import { formatFor, writeMatrix, writeVector } from "../io/write.js";
import { DenseMatrix } from "../matrix/dense.js";
import type { Field, Vector } from "../matrix/vectors.js";
import { solve } from "../promises/index.js";
import { matrixCommand, number, readingFlags } from "./flags.js";
import { readColumns, readInput } from "./input.js";
import { bestSoFar, interruptSignal } from "./interrupt.js";
import { type PictureFlags, printable, requireWritable, withPictures, writePictures } from "./output.js";
import { progressLine } from "./progress.js";
import { describeMatrix, printResult, printRows, relativeError } from "./summary.js";

interface Flags extends Omit<SolverOptions, "x0">, SolveOptions, PictureFlags {
  rhs?: string;
  x0?: string;
  out?: string;
  json?: boolean;
  analyze?: boolean;
  sigmaMin?: number;
}

type Result = Omit<SolveResult, "x"> & Partial<Attempts> & { x: Vector | DenseMatrix<Field> };

function nextStep({ status }: Result, { method, preconditioner, out }: Flags): string {
  if (status === "aborted" || status === "time-limit" || status === "max-iterations") {
    const resume =
      out === undefined
        ? "With --out FILE the best x is kept, and --x0 FILE goes on from it."
        : `To go on from here, add --x0 ${printable(out)}.`;
    if (status !== "max-iterations") return resume;
    return `${resume} "krylov compare" looks for a faster method.`;
  }
  if (method !== undefined || preconditioner !== undefined)
    return "Leave out --method and --preconditioner to let krylov choose.";
  return '"krylov info" shows what makes the matrix hard, and --method lsqr finds a least-squares solution.';
}

async function run(path: string, given: Flags & ReadOptions): Promise<void> {
  const [reading, flags] = readingFlags<Flags>(given);
  const { rhs, x0, out, json, analyze, sigmaMin, plot, report, ...options } = flags;
  if (json && out === "-")
    throw new KrylovError("invalid-argument", "--json and --out - cannot share standard output.");
  if (out !== undefined) formatFor(out);
  requireWritable(out, plot, report);
  // Standard output then holds x alone.
  if (out === "-") console.log = console.error;

  const { A, b, origin, exact } = readInput(path, rhs, reading);
  if (!json)
    printRows({ matrix: `${printable(path)}: ${describeMatrix(A)}`, "right-hand side": printable(origin) });
  else if (exact) console.error(`Right-hand side: ${origin}.`);

  const progress = progressLine();
  const analysed = analyze || (report !== undefined && !(b instanceof DenseMatrix));
  const errorAnalysis = sigmaMin === undefined ? analysed : { sigmaMin };
  const solving = solve(A, b as Vector, {
    ...options,
    ...(errorAnalysis && { errorAnalysis }),
    x0: x0 === undefined ? undefined : (readColumns(x0, A.cols) as Vector),
    onProgress: process.stderr.isTTY ? progress.update : undefined,
    signal: interruptSignal(),
  });
  const result: Result = await bestSoFar(solving).finally(progress.clear);
  const { x, ...rest } = result;
  const error = exact && relativeError(x as Vector, exact);
  if (json) console.log(JSON.stringify({ ...rest, relativeError: error }));
  else printResult(rest, error);
  if (!json && !result.converged) console.log(nextStep(result, flags));
  if (out !== undefined && x instanceof DenseMatrix) writeMatrix(out, x);
  else if (out !== undefined) writeVector(out, x as Vector);
  writePictures(flags, path, A, [rest]);
  process.exitCode = result.converged ? 0 : 1;
}

export function addSolve(program: Command): void {
  const command = matrixCommand(
    program,
    "solve",
    "solve A x = b; exit status 0 if converged, 1 if not, 2 for bad input",
    [
      "A.mtx.gz --rhs b.mtx --out x.npy",
      "A.npz --analyze --report report.html",
      "A.mtx --method gmres --preconditioner ilut --restart 50 --json",
    ],
  );
  withPictures(command)
    .option(
      "--rhs <file>",
      "the right-hand side, of one column or several (default: the matrix file's own, else b = A·1)",
    )
    .option("--x0 <file>", "the start (default: zero)")
    .option("--out <file>", "write x to this .mtx, .npy, .npz or .csv file; - for standard output")
    .option("--json", "print the result, without x, as JSON")
    .option("--analyze", "say how many digits of x can be trusted, and whether more iterations can help")
    .option(
      "--sigma-min <number>",
      "a lower bound on the least singular value of A; implies --analyze",
      number,
    )
    .optionsGroup("Solver:")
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
    .option("--memory-limit <bytes>", "the most that a plan may be predicted to need", number)
    .option("--threads <count>", "(default: the cores allowed)", number)
    .action(run);
}
