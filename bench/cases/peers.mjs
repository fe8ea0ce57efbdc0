import { convectionDiffusion3d, poisson3d } from "krylov/gallery";
import { saveBars } from "../support/chart.mjs";
import { eigen, fastest, ours, petsc, scipy } from "../support/contestants.mjs";
import { neighbourGraph, shiftedHelmholtz } from "../support/problems.mjs";
import { requireRight, table, target } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

const PLAIN = "-pc_type none -ksp_norm_type unpreconditioned";
const ILU = "-pc_type bjacobi -ksp_pc_side right";
const HYPRE = ["coarsen_type HMIS", "interp_type ext+i", "P_max 4", "agg_nl 1"]
  .map((option) => `-pc_hypre_boomeramg_${option}`)
  .join(" ");

const rows = [];
function race(name, our, peer, atLeast) {
  requireRight(`our residual in "${name}" is above 1e-8`, our.residual <= 1e-8);
  rows.push({
    case: name,
    "krylov s": our.seconds,
    iterations: our.iterations,
    peer: peer?.name,
    "peer s": peer?.seconds,
    "its iterations": peer?.iterations,
    "its residual": peer?.residual.toExponential(1),
    "times as fast": peer?.seconds / our.seconds,
    target: atLeast,
  });
}

console.log("Large systems to a true residual of 1e-8, set-up included, each peer at its best.\n");
const model = saveSystem("model", convectionDiffusion3d(100));
const [plain, plainPeer] = [ours(model, "gmres"), petsc(model, "-pc_type none")];
race("GMRES(30), model problem, 1e6", plain, plainPeer, 5);
race("the same", plain, scipy(model, "gmres"));
race("the same in double precision", ours(model, "gmres", { precision: "double" }), plainPeer, 2);
race("GMRES(30) with ILU(0)", ours(model, "gmres", { preconditioner: "ilu0" }), petsc(model, ILU), 3);
const configurations = Object.entries({
  "BiCGStab, ILU(0)": `-ksp_type bcgs ${ILU}`,
  BoomerAMG: `-pc_type hypre -ksp_pc_side right ${HYPRE}`,
}).map(([name, options]) => {
  const run = petsc(model, options);
  return run && { ...run, name: `${run.name}, ${name}` };
});
race("solve with no options", ours(model, "solve"), fastest(configurations), 2);
const bicgstab = fastest([petsc(model, `-ksp_type bcgs ${PLAIN}`), eigen(model, "bicgstab")]);
race("BiCGStab, model problem, 1e6", ours(model, "bicgstab"), bicgstab, 1.5);

const poisson = saveSystem("model", poisson3d(100));
const cg = fastest([petsc(poisson, `-ksp_type cg ${PLAIN}`), eigen(poisson, "cg")]);
race("CG, 3-D Poisson, 1e6", ours(poisson, "cg"), cg, 1.5);

const graph = saveSystem("model", neighbourGraph(500_000));
race("GMRES(30), neighbour graph, 5e5", ours(graph, "gmres"), petsc(graph, "-pc_type none"), 2.5);

const waves = saveSystem("model", shiftedHelmholtz(500));
race("GMRES(30), complex Helmholtz, 2.5e5", ours(waves, "gmres"), scipy(waves, "gmres"), 8);

table(rows);
target("Peak resident megabytes in the first case", plain.megabytes, { atMost: 600 });
for (const row of rows.filter((row) => row.target))
  target(row.case, row["times as fast"], { atLeast: row.target });
saveBars(
  "speed.svg",
  "How many times as fast as the peer",
  rows
    .filter(({ peer }) => peer)
    .map((row) => [`${row.case}; ${row.peer.split(/[ ,]/)[0]}`, row["times as fast"]]),
);
