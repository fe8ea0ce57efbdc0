// Runs when the package is installed: keeps a prebuilt binary that loads here, else builds from source.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { findLibraries } from "./libraries.mjs";
import { root, run, say } from "./shell.mjs";

// A checkout builds with CMake, on first use of `npm start` or `npm test`.
const isCheckout = existsSync(join(root, "lib"));
const loads = () =>
  spawnSync(process.execPath, ["-e", 'require("node-gyp-build")(".")'], { cwd: root }).status === 0;

if (!isCheckout && (process.env.npm_config_build_from_source || !loads())) {
  say(
    "krylov has no binary for this system, and is building one. That needs a C++20 compiler, make and Python.",
  );
  findLibraries();
  // npm puts its own node-gyp on the path.
  run("node-gyp", ["rebuild", "--jobs", String(availableParallelism())], { shell: true });
}
