import { availableParallelism } from "node:os";
import { convectionDiffusion3d } from "krylov/gallery";
import { runtime } from "../../dist/native.js";
import { ours } from "../support/contestants.mjs";
import { table } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

const ITERATIONS = 240;
console.log(
  `${ITERATIONS} iterations of GMRES(30) on the model problem, set-up included. Memory is the process's peak.\n`,
);
const rows = [];
for (const g of [46, 100, 215]) {
  const problem = convectionDiffusion3d(g);
  const system = saveSystem("model", problem);
  problem.A.dispose();
  const [best, cores] = [runtime.instructionSet(), availableParallelism()];
  const others = runtime.instructionSets().filter((name) => name !== best);
  const variants = [[best, cores], ...(g === 100 ? [[best, 1], ...others.map((name) => [name, cores])] : [])];
  for (const [instructions, threads] of variants) {
    const options = { threads, maxIterations: ITERATIONS, rtol: 1e-13 };
    const { seconds, iterations, megabytes } = ours(system, "gmres", options, { KRYLOV_SIMD: instructions });
    rows.push({
      unknowns: g ** 3,
      instructions,
      threads,
      "ms per iteration": (1e3 * seconds) / iterations,
      "ns per unknown": (1e9 * seconds) / iterations / g ** 3,
      "peak MB": Math.round(megabytes),
    });
  }
}
table(rows);
