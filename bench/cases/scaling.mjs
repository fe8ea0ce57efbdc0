import { convectionDiffusion3d, jumpDiffusion2d, renumberedAtRandom } from "krylov/gallery";
import { ours, petsc } from "../support/contestants.mjs";
import { requireRight, table, target } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

const PROBLEMS = {
  "model problem": (n) => convectionDiffusion3d(Math.round(Math.cbrt(n))),
  "2-D diffusion with a jump of 1e6": (n) => jumpDiffusion2d(Math.round(Math.sqrt(n))),
  "model problem, renumbered at random": (n) =>
    renumberedAtRandom(convectionDiffusion3d(Math.round(Math.cbrt(n)))),
};

console.log("solve(A, b) with no options, from 1e5 to 1e6 unknowns. Memory is the whole process's peak.\n");
const rows = Object.entries(PROBLEMS).flatMap(([problem, make]) =>
  [1e5, 3e5, 1e6].map((size) => {
    const { A, b } = make(size);
    const { plan, iterations, seconds, megabytes, residual } = ours(saveSystem("scaling", { A, b }), "solve");
    requireRight(`our residual on the ${problem} is above 1e-8`, residual <= 1e-8);
    A.dispose();
    return { problem, unknowns: A.rows, plan, iterations, seconds, megabytes };
  }),
);
table(rows);

const peer = petsc(
  saveSystem("scaling", convectionDiffusion3d(100)),
  "-ksp_type bcgs -pc_type bjacobi -ksp_pc_side right",
);
if (peer)
  console.log(`${peer.name}, BiCGStab with ILU(0) on the model problem: ${peer.seconds.toPrecision(3)} s.\n`);
for (const { problem, seconds, megabytes } of rows.filter((row) => row.unknowns === 1e6)) {
  target(`${problem}: times as fast as that`, peer?.seconds / seconds, { atLeast: 1 });
  target(`${problem}: peak megabytes`, megabytes, { atMost: 2000 });
}
