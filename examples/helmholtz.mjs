// A plane wave scattered by a disc: sparse plus low rank, complex, and preconditioned by real Crout factors.
// Zebic, "Equation de Helmholtz : étude numérique de quelques préconditionnements pour la méthode GMRES".
//   node examples/helmholtz.mjs [most points to a wavelength]
import { writeFileSync } from "node:fs";
import { crout, gmres, jacobi, operatorProduct, operatorSum, sor, ssor } from "krylov";
import { discScattering } from "krylov/gallery";
import { fieldPlot } from "krylov/plots";

const finest = Number(process.argv[2] ?? 40);

const table = {};
let picture;
for (let points = 10; points <= finest; points *= 2) {
  const { A, b, B, modes, impedance, mesh, wave, error } = discScattering(points);
  // The same matrix as A, without the full block that the absorbing boundary puts there.
  const operator = operatorSum(B, operatorProduct(modes, impedance, modes.transpose()));
  const preconditioners = {
    none: "none",
    diagonal: jacobi(A),
    "SOR 0.6": sor(A, { omega: 0.6 }),
    "SSOR 1.2": ssor(A, { omega: 1.2 }),
    "incomplete Crout": crout(B),
    "complete Crout": crout(B, { complete: true }),
  };
  const row = { nodes: mesh.x.length };
  let result;
  for (const [name, preconditioner] of Object.entries(preconditioners)) {
    result = gmres(operator, b, { preconditioner, side: "left", restart: 50, rtol: 1e-6 });
    row[name] = result.converged ? result.iterations : result.status;
  }
  table[`${points} points`] = { ...row, "error, %": Number((100 * error(result.x)).toFixed(3)) };
  picture = fieldPlot(wave(result.x), { mesh, title: "The scattered wave: real part" });
}
console.log("Steps of GMRES(50) to a true relative residual of 1e-6, and the distance from the exact wave");
console.table(table);
writeFileSync("helmholtz.svg", picture);
console.log("Wrote helmholtz.svg.");
