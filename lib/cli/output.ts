import { accessSync, constants, existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { accessError } from "../io/source.js";
import { writeChunks } from "../io/target.js";
import type { Matrix } from "../matrix/matrix.js";
import { convergencePlot } from "../plots/charts.js";
import { htmlReport, type ReportedResult } from "../plots/report.js";

export interface PictureFlags {
  plot?: string | undefined;
  report?: string | undefined;
}

/** Refuses the name of another kind of picture, which no viewer would open once it held SVG. */
export function svgPath(path: string): string {
  if (/\.(png|jpe?g|gif|webp|bmp|tiff?|pdf|e?ps)$/i.test(path))
    throw new InvalidArgumentError("Plots are SVG. End the name in .svg.");
  return path;
}

export function withPictures(command: Command): Command {
  return command
    .option("--plot <file.svg>", "draw the convergence", svgPath)
    .option(
      "--report <file.html>",
      "write a page with the convergence, pattern, Ritz values and error analysis",
    );
}

/** Refuses a file that could not be written, before a long solve rather than after it. */
export function requireWritable(...paths: (string | undefined)[]): void {
  for (const path of paths) {
    try {
      if (path !== undefined && path !== "-")
        accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    } catch (cause) {
      throw accessError("write", path as string, cause);
    }
  }
}

export const writeText = (path: string, text: string): void => writeChunks(path, [Buffer.from(text)]);

/** A whole path would not fit above a plot. */
export const titleFor = (path: string): string => (path === "-" ? "Standard input" : basename(path));

export function writePictures(
  { plot, report }: PictureFlags,
  path: string,
  A: Matrix,
  results: ReportedResult[],
): void {
  const title = titleFor(path);
  if (plot !== undefined) writeText(plot, convergencePlot(results, { title }));
  if (report !== undefined) writeText(report, htmlReport(A, results, { title }));
}

/** Text in green or red, on a terminal that wants colour. */
export function coloured(text: string, good: boolean): string {
  const wanted = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return wanted ? `\x1b[${good ? 32 : 31}m${text}\x1b[0m` : text;
}

/** A file's name as it is safe to show on a terminal. */
export const printable = (name: string): string => name.replace(/\p{Cc}/gu, "?");
