// `npm run bench` runs every file of bench/cases/; `npm run bench -- NAME ...` runs those named.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { runtime } from "../dist/native.js";
import { versions } from "./support/contestants.mjs";
import { RUNS } from "./support/report.mjs";

const cases = readdirSync(new URL("cases", import.meta.url)).map((file) => file.replace(/\.mjs$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : cases;
const unknown = chosen.find((name) => !cases.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are: ${cases.join(", ")}.`);
  process.exit(2);
}

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${runtime.instructionSet()}; Node ${process.versions.node}; median of ${RUNS}.`,
);
for (const [peer, version] of Object.entries(versions))
  console.log(`${peer} ${version ?? "is missing, and is left out"}.`);
for (const name of chosen) {
  console.log(`\n## ${name}\n`);
  const path = fileURLToPath(new URL(`cases/${name}.mjs`, import.meta.url));
  if (spawnSync(process.execPath, [path], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
