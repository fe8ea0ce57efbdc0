import { convectionDiffusion3d, poisson3d } from "krylov/gallery";
import { onRanks } from "../support/contestants.mjs";
import { requireRight, table } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

const G = 64;
const JOBS = {
  none: undefined,
  "block Jacobi": { local: "amg", overlap: 0 },
  Schwarz: { local: "amg" },
  "Schwarz, coarse": { local: "amg", coarse: true },
};

console.log(
  `Iterations of GMRES(30) on a ${G}³ grid cut into slabs, with multigrid on each. Nothing is timed.\n`,
);
const traffic = [];
for (const [name, problem] of Object.entries({
  "model problem": convectionDiffusion3d,
  Poisson: poisson3d,
})) {
  const system = saveSystem("model", problem(G));
  const rows = [1, 2, 4, 8, 16].map((ranks) => {
    const counts = Object.entries(JOBS).map(([job, schwarz]) => {
      const run = onRanks(ranks, system, { method: "gmres", schwarz }, 1);
      requireRight(`${job} on ${ranks} ranks`, !run || run.residual <= 1e-8);
      if (ranks === 16 && problem === convectionDiffusion3d)
        traffic.push({ "per iteration, on one of 16 ranks": job, ...run?.traffic });
      return [job, run?.iterations];
    });
    return { [`ranks, ${name}`]: ranks, ...Object.fromEntries(counts) };
  });
  table(rows);
}
table(traffic);
