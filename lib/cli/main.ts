#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { KrylovError } from "../errors.js";
import { addDemo } from "./demo.js";
import { addRestore } from "./restore.js";
import { addSolve } from "./solve.js";

const BAD_INPUT = 2;
const { version, description } = createRequire(import.meta.url)("../../package.json");

const program = new Command("krylov").description(description).version(version).exitOverride();
addSolve(program);
addRestore(program);
addDemo(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof KrylovError) console.error(`krylov: ${error.message}`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}
