// What a preconditioner does for GMRES, on convection-diffusion in a cube.
import { writeFileSync } from "node:fs";
import { gmres } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { convergencePlot } from "krylov/plots";

const { A, b } = convectionDiffusion3d(Number(process.argv[2] ?? 50));
const results = ["none", "ilu0", "amg"].map((preconditioner) => gmres(A, b, { preconditioner }));
console.table(results, ["preconditioner", "iterations", "relativeResidual", "seconds"]);
writeFileSync(
  "convergence.svg",
  convergencePlot(results, { title: `Convection-diffusion, ${A.rows} unknowns` }),
);
