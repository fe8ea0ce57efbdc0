// The omega equation for the atmosphere's vertical motion: GMRES with simple preconditioners, against SOR alone.
// Kadioğlu and Mudrick, "On the Implementation of the GMRES(m) Method to Elliptic Equations in Meteorology".
//   node examples/omega.mjs [how many of the four grids]
import { writeFileSync } from "node:fs";
import { gmres, solve, sor, stationary } from "krylov";
import { omegaEquation } from "krylov/gallery";
import { fieldPlot } from "krylov/plots";

const GRIDS = {
  "24 × 27 × 9": [24, 27, 9],
  "with a stratosphere": [24, 27, 9, { bottom: 0.053, top: 2.418 }],
  "27 × 9": [1, 27, 9],
  "52 × 59 × 29": [52, 59, 29],
};
const count = ({ converged, iterations, status }) => (converged ? iterations : status);

const [steps, sweeps] = [{}, {}];
for (const [grid, shape] of Object.entries(GRIDS).slice(0, Number(process.argv[2] ?? 4))) {
  const { A, b } = omegaEquation(...shape);
  const options = { side: "left", restart: 15, rtol: 1e-10, precision: "double" };
  [steps[grid], sweeps[grid]] = [{}, {}];
  for (const preconditioner of ["none", "jacobi", "tridiagonal", "gaussSeidel", "lineSor", "ilu0"])
    steps[grid][preconditioner] = count(gmres(A, b, { ...options, preconditioner }));
  for (const omega of [1, 1.7, 1.8, 1.9])
    sweeps[grid][`ω = ${omega}`] = count(
      stationary(A, b, { preconditioner: sor(A, { omega }), rtol: 1e-10 }),
    );
}
console.log("Steps of GMRES(15) to a true relative residual of 1e-10");
console.table(steps);
console.log("Sweeps of SOR alone, which depend far more on its parameter");
console.table(sweeps);

const [nx, ny, nz] = [52, 59, 9];
const { A, b } = omegaEquation(nx, ny, nz);
const middle = solve(A, b).x.subarray(4 * nx * ny, 5 * nx * ny);
writeFileSync(
  "omega.svg",
  fieldPlot(middle, { columns: nx, title: "Vertical motion at mid-level, from random forcing" }),
);
console.log("Wrote omega.svg.");
