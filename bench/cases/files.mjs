import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { runJson, versions } from "../support/contestants.mjs";
import { median, RUNS, requireRight, table, target } from "../support/report.mjs";
import { work } from "../support/system.mjs";

const OURS = `import { readMatrix } from "krylov";
const start = performance.now(), A = readMatrix(process.argv[1]), seconds = (performance.now() - start) / 1000;
const megabytes = process.resourceUsage().maxRSS >> 10;
console.log(JSON.stringify({ seconds, megabytes, sum: A.toCsr().values.reduce((sum, value) => sum + Math.abs(value)) }));`;
const SCIPY = `import json, sys, time, scipy.io, scipy.sparse
start = time.perf_counter(); A = scipy.io.mmread(sys.argv[1]); read = time.perf_counter(); A.tocsr()
print(json.dumps({"seconds": read - start, "withCsr": time.perf_counter() - start}))`;
const middle = (command, args) =>
  median(
    Array.from({ length: RUNS }, () => runJson(command, args)),
    (run) => run.seconds,
  );

console.log("Reading the model problem from a Matrix Market file, in a fresh process.\n");
const path = join(work, "model.mtx");
const rows = [50, 100].map((g) => {
  const { A } = convectionDiffusion3d(g);
  writeMatrix(path, A);
  const our = middle(process.execPath, ["--input-type=module", "-e", OURS, path]);
  const peer = versions.SciPy && middle("python3", ["-c", SCIPY, path]);
  requireRight("the values read", our.sum === A.toCsr().values.reduce((sum, value) => sum + Math.abs(value)));
  return {
    "file MB": Math.round(statSync(path).size / 1e6),
    "krylov s": our.seconds,
    "peak MB": our.megabytes,
    "mmread s": peer?.seconds,
    "with tocsr s": peer?.withCsr,
  };
});
rmSync(path);
table(rows);
target("Times as fast as mmread", rows[1]["mmread s"] / rows[1]["krylov s"], { atLeast: 1 });
