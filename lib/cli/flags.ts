import { type Command, InvalidArgumentError, Option } from "commander";
import type { ReadOptions } from "../io/contents.js";

export function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

export const list = (text: string): string[] => text.split(",").map((item) => item.trim());

/** A command whose first argument is a matrix file, with the flags that settle how to read it. */
export function matrixCommand(
  program: Command,
  name: string,
  description: string,
  examples: string[],
): Command {
  return program
    .command(name)
    .description(description)
    .argument(
      "<matrix>",
      "Matrix Market, Harwell-Boeing, .npz, .npy, .mat, PETSc, CSV or an archive; - for standard input",
    )
    .optionsGroup("Reading:")
    .addOption(new Option("--layout <kind>", "of text with three columns").choices(["dense", "triplets"]))
    .option("--index-base <0|1>", "where the indices of triplets start", number)
    .option("--name <name>", "the variable or member to take from a file that holds several")
    .optionsGroup("Options:")
    .addHelpText(
      "after",
      `\nExamples:\n${examples.map((example) => `  krylov ${name} ${example}`).join("\n")}`,
    );
}

/** Splits the flags of `matrixCommand` from a command's own. */
export function readingFlags<Own>({
  layout,
  indexBase,
  name,
  ...own
}: ReadOptions & Own): [ReadOptions, Omit<Own, keyof ReadOptions>] {
  return [{ layout, indexBase, name }, own as Omit<Own, keyof ReadOptions>];
}
