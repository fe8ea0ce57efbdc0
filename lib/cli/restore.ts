import { type Command, InvalidArgumentError } from "commander";
import { readOptions } from "../checks.js";
import type { Blur } from "../imaging/blur.js";
import { requireRoom, type VariationProgress } from "../imaging/minimise.js";
import { RESTORE_CHECKS, type RestoreOptions, type RestoreResult } from "../imaging/restore.js";
import { readMatrix } from "../io/read.js";
import { callInWorker } from "../promises/call.js";
import { number } from "./flags.js";
import { bestSoFar, interruptSignal } from "./interrupt.js";
import { printable, requireWritable } from "./output.js";
import { statusLine } from "./progress.js";
import { printRows } from "./summary.js";

interface Flags extends RestoreOptions {
  out: string;
  json?: boolean;
}

function parseBlur(text: string): Blur {
  const [, kind, rest = ""] = /^(\w+):(.+)$/.exec(text) ?? [];
  const numbers = rest.split(/[,:]/);
  if (kind === "kernel") return { kernel: readMatrix(rest) };
  if (kind === "gaussian" && numbers.length === 1) return { gaussian: number(rest) };
  if (kind === "motion" && numbers.length <= 2)
    return { motion: number(numbers[0]), angle: number(numbers[1] ?? "0") };
  throw new InvalidArgumentError("It must be gaussian:SIGMA, motion:LENGTH[,DEGREES] or kernel:FILE.");
}

const BAR_LENGTH = 30;

function showBar({ fraction, iteration }: VariationProgress): void {
  const bar = "#".repeat(Math.round(BAR_LENGTH * fraction)).padEnd(BAR_LENGTH, ".");
  statusLine(`[${bar}] ${Math.round(100 * fraction)}%, iteration ${iteration}`);
}

async function run(path: string, { out, json, ...options }: Flags): Promise<void> {
  const settings = readOptions(RESTORE_CHECKS, options, "restore");
  const { readPng, writePng } = await import("./png.js");
  requireWritable(out);
  const { deep, appearance, ...observed } = readPng(path, (size, colour) =>
    requireRoom(size, colour ? 4 : 1, settings),
  );
  const watched = {
    ...options,
    onProgress: process.stderr.isTTY ? showBar : undefined,
    signal: interruptSignal(),
  };
  const restoring = callInWorker("../imaging/index.js", "restore", [
    observed,
    watched,
  ]) as Promise<RestoreResult>;
  const { image, ...report } = await bestSoFar(restoring).finally(() => statusLine(""));
  writePng(out, { ...image, deep, appearance });
  process.exitCode = report.converged ? 0 : 1;
  if (out === "-") return;
  if (json) return console.log(JSON.stringify(report));
  printRows({
    image: `${printable(path)}: ${image.width} × ${image.height}`,
    noise: `${report.noise.toPrecision(3)} levels in 255${options.noise === undefined ? ", estimated" : ""}`,
    lambda: report.lambda.toPrecision(3),
    result: report.message,
    time: `${report.seconds.toPrecision(2)} s`,
    written: printable(out),
  });
}

export function addRestore(program: Command): void {
  program
    .command("restore")
    .description(
      "remove blur and noise from a photograph; exit status 0 if converged, 1 if not, 2 for bad input",
    )
    .argument("<image>", "a PNG file")
    .requiredOption("--out <file>", "write the restored PNG to this file")
    .option(
      "--blur <blur>",
      "gaussian:SIGMA, motion:LENGTH[,DEGREES] or kernel:FILE (default: none)",
      parseBlur,
    )
    .option(
      "--noise <levels>",
      "the noise's standard deviation, in levels of 255 (default: estimated)",
      number,
    )
    .option("--lambda <number>", "more is smoother (default: chosen from the noise)", number)
    .option(
      "--boundary <name>",
      "what lay beyond the edges: unknown (the default), reflect, zero or periodic",
    )
    .option("--method <name>", "gradient, arnoldi or flexible (default: gradient)")
    .option("--rtol <number>", "the fall of the objective at which to stop (default: 1e-5)", number)
    .option("--restart <vectors>", "fewer need less memory (default: 5)", number)
    .option("--max-iterations <steps>", "(default: 500)", number)
    .option("--time-limit <seconds>", "stop after this long", number)
    .option("--threads <count>", "(default: the cores allowed)", number)
    .option("--json", "print the result, without the image, as JSON")
    .addHelpText("after", "\nExample:\n  krylov restore in.png --blur gaussian:1.5 --out out.png")
    .action(run);
}
