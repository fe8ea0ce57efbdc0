import { spawnSync } from "node:child_process";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** Reports set-up on standard error, which leaves standard output to the program. */
export function say(message) {
  console.error(message);
}

export function stop(message) {
  say(message);
  process.exit(2);
}

export function exists(command) {
  return spawnSync(command, ["--version"], { stdio: "ignore" }).error === undefined;
}

/** Runs a command in the package and stops if it fails. A `quiet` one speaks only then. */
export function run(command, args, { quiet = false, ...options } = {}) {
  const stdio = quiet ? "pipe" : ["ignore", 2, 2];
  const shell = process.platform === "win32" && command === "npm";
  const result = spawnSync(command, args, {
    cwd: root,
    stdio,
    shell,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    ...options,
  });
  if (result.status === 0) return result.stdout;
  if (quiet) say(`${result.stdout ?? ""}${result.stderr ?? ""}`);
  stop(`Failed: ${[command, ...args].join(" ")}${result.error ? ` (${result.error.message})` : ""}`);
}

/** Runs a script of an installed package. */
export function runTool(script, args, options) {
  return run(process.execPath, [join(root, "node_modules", script), ...args], options);
}
