// `npm run test:package`: installs the package into empty projects, as its users would, and solves
// with it there. The tarball is installed with no compiler on the path; the git URL builds from source.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { exists, root, run, runTool, say } from "./shell.mjs";

// The build from source repeats the prebuild's compiler commands, so ccache can answer them.
if (exists("ccache")) process.env.CXX ??= "ccache c++";
await import("./prebuild.mjs");
const work = mkdtempSync(join(tmpdir(), "krylov-package-"));
process.on("exit", () => rmSync(work, { recursive: true, force: true }));
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(config_local_prefix|package|lifecycle)|^KRYLOV_/.test(name),
  ),
);

const SOLVE = "solve([[4, 1], [2, 5]], [6, 12])";
const PROGRAMS = {
  "import.mjs": `import { solve } from "krylov"; console.log(${SOLVE}.x.join());`,
  "require.cjs": `const { solve } = require("krylov"); console.log(${SOLVE}.x.join());`,
  "promises.mjs": `import { solve } from "krylov/promises"; console.log((await ${SOLVE}).x.join());`,
};

function installAndSolve(name, spec, env) {
  const cwd = join(work, name);
  const inProject = (command, ...args) => run(command, args, { cwd, env, quiet: true });
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  inProject("npm", "install", "--no-audit", "--no-fund", spec);
  const expectSolution = (numbers) =>
    assert.deepEqual(
      numbers.map((text) => Number(text).toFixed(6)),
      ["1.000000", "2.000000"],
    );
  for (const [file, source] of Object.entries(PROGRAMS)) {
    writeFileSync(join(cwd, file), source);
    expectSolution(inProject("node", file).split(","));
  }
  writeFileSync(join(cwd, "A.mtx"), "%%MatrixMarket matrix array real general\n2 2\n4\n2\n1\n5\n");
  writeFileSync(join(cwd, "b.mtx"), "%%MatrixMarket matrix array real general\n2 1\n6\n12\n");
  inProject("npx", "--no-install", "krylov", "solve", "A.mtx", "--rhs", "b.mtx", "--out", "x.mtx");
  expectSolution(readFileSync(join(cwd, "x.mtx"), "utf8").trim().split("\n").slice(-2));
  // The library must load without the command's dependencies.
  rmSync(join(cwd, "node_modules/commander"), { recursive: true });
  expectSolution(inProject("node", "import.mjs").split(","));
  say(`Installed from the ${name}: import, require, krylov/promises and npx krylov all solve.`);
}

const tarball = join(
  work,
  run("npm", ["pack", "--silent", "--pack-destination", work], { quiet: true }).trim(),
);
runTool("publint/src/cli.js", ["run", tarball, "--strict"], { quiet: true });
// Node 20.19 and later can require() an ES module, which the older resolution rules do not know.
runTool(
  "@arethetypeswrong/cli/dist/index.js",
  [tarball, "--profile", "node16", "--ignore-rules", "cjs-resolves-to-esm", "--no-definitely-typed"],
  { quiet: true },
);
say("publint and attw pass.");

const bare = join(work, "bin");
mkdirSync(bare);
for (const tool of ["node", "npm", "npx", "sh"])
  symlinkSync(run("which", [tool], { quiet: true }).trim(), join(bare, tool));
installAndSolve("tarball", tarball, { ...inherited, PATH: bare });
if (!process.argv.includes("--tarball-only"))
  installAndSolve("git URL", `git+${pathToFileURL(root)}`, inherited);
