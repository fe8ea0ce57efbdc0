// `npm run prebuild`: a self-contained binary for this platform in prebuilds/, with the licences of
// what it contains.
import { copyFileSync, cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { findLibraries, findLicences } from "./libraries.mjs";
import { root, run, runTool, say, stop } from "./shell.mjs";
import { installPackages } from "./steps.mjs";

/** What Node itself links to on Linux. */
const NODE_NEEDS = /^(ld-|lib(c|m|dl|pthread|rt|gcc_s|stdc\+\+)\.)/;

installPackages();
const { openblas } = findLibraries();
const licences = findLicences();

// node-gyp empties build/, so it works on a copy, laid out as npm would install it.
const project = join(root, "build-prebuild");
const stage = join(project, "node_modules/krylov");
rmSync(project, { recursive: true, force: true });
for (const name of ["native", "scripts", "binding.gyp", "package.json"])
  cpSync(join(root, name), join(stage, name), { recursive: true });
cpSync(join(root, "node_modules/node-addon-api"), join(stage, "../node-addon-api"), { recursive: true });
if (existsSync(join(root, ".deps"))) symlinkSync(join(root, ".deps"), join(stage, ".deps"), "junction");

// Node's own headers serve where they are installed, which saves a download.
const nodeDir = dirname(dirname(process.execPath));
const headers = existsSync(join(nodeDir, "include/node/node_api.h")) ? { npm_config_nodedir: nodeDir } : {};
const nodeGyp = join(root, "node_modules/.bin", process.platform === "win32" ? "node-gyp.cmd" : "node-gyp");
const flags = [
  "--napi",
  "--strip",
  "--node-gyp",
  nodeGyp,
  "--target",
  process.versions.node,
  ...(process.platform === "linux" ? ["--tag-libc"] : []),
];
say("Compiling the binary");
runTool("prebuildify/bin.js", flags, {
  cwd: stage,
  quiet: true,
  env: { ...process.env, ...headers, JOBS: String(availableParallelism()) },
});

const folder = join(stage, "prebuilds", `${process.platform}-${process.arch}`);
if (process.platform === "win32")
  copyFileSync(join(openblas, "../../bin/libopenblas.dll"), join(folder, "libopenblas.dll"));
if (process.platform === "linux") {
  const dump = run("objdump", ["-p", join(folder, readdirSync(folder)[0])], { quiet: true });
  const foreign = [...dump.matchAll(/NEEDED\s+(\S+)/g)]
    .map((match) => match[1])
    .filter((name) => !NODE_NEEDS.test(name));
  if (foreign.length > 0)
    stop(`The binary needs ${foreign.join(", ")}, which Node does not. Link a static OpenBLAS.`);
  const newest = (prefix) =>
    dump
      .match(new RegExp(`${prefix}_[\\d.]+`, "g"))
      ?.sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
      .at(-1);
  say(`It needs ${["GLIBC", "GLIBCXX"].map(newest).filter(Boolean).join(" and ")} or later.`);
}

cpSync(join(stage, "prebuilds"), join(root, "prebuilds"), { recursive: true });
mkdirSync(join(root, "prebuilds/licenses"), { recursive: true });
for (const [name, path] of Object.entries(licences))
  copyFileSync(path, join(root, "prebuilds/licenses", `${name}.txt`));
rmSync(project, { recursive: true });
