// Block triangular preconditioners for Stokes flow and magnetohydrodynamics: the steps do not grow with the grid.
// Ma, Hu, Hu and Xu, "Preconditioned GMRES with Applications".
//   node examples/stokes.mjs [cells along a side]
import { writeFileSync } from "node:fs";
import { blockDiagonal, blockTriangular, cholesky, energyGmres, gmres, operatorProduct, solve } from "krylov";
import { magnetohydrodynamics2d, stokes2d } from "krylov/gallery";
import { fieldPlot } from "krylov/plots";

const largest = Number(process.argv[2] ?? 64);

function steps({ A, b }, preconditioner, method = energyGmres) {
  const { converged, message, iterations } = method(A, b, { preconditioner, restart: Infinity });
  return converged ? iterations : message;
}

const table = {};
for (let n = 8; n <= largest; n *= 2) {
  const stokes = stokes2d(n);
  // `fields` has the sizes of velocity and pressure, and `blocks` the Laplacian and the pressure's mass matrix.
  const { A, fields, blocks } = stokes;
  const inexact = operatorProduct(1.5, cholesky(blocks[0]));
  const column = {
    Stokes: steps(stokes, blockTriangular(A, { fields, blocks })),
    "Stokes, plain gmres": steps(stokes, blockTriangular(A, { fields, blocks }), gmres),
    "Stokes, velocity 50% off": steps(
      stokes,
      blockTriangular(A, { fields, blocks, preconditioners: [inexact] }),
    ),
    "Stokes, multigrid": steps(stokes, blockTriangular(A, { fields, blocks, preconditioners: ["amg"] })),
    "Stokes, block diagonal": steps(stokes, blockDiagonal(A, { fields, blocks })),
    "Stokes, nothing given": steps(stokes, "blockTriangular"),
  };
  for (const count of [3, 4]) {
    const mhd = magnetohydrodynamics2d(n, count);
    column[`MHD, ${count} fields`] = steps(
      mhd,
      blockTriangular(mhd.A, { fields: mhd.fields, blocks: mhd.blocks }),
    );
  }
  for (const [row, count] of Object.entries(column)) table[row] = { ...table[row], [`n = ${n}`]: count };
}
console.log("Steps to a true relative residual of 1e-8");
console.table(table);

// A lid that moves to the right drags on the top row of u, which ends the first half of the velocity.
const n = largest;
const { A, fields } = stokes2d(n);
const lid = new Float64Array(A.rows).fill(2 * n * n, (n - 1) * (n - 1), n * (n - 1));
const { x, message } = solve(A, lid);
writeFileSync(
  "stokes.svg",
  fieldPlot(x.subarray(0, fields[0] / 2), { columns: n - 1, title: "Stokes flow under a moving lid: u" }),
);
console.log(`Under a moving lid: ${message} Wrote stokes.svg.`);
