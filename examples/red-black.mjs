// Convection-diffusion with every other unknown eliminated, and three approximate inverses for the rest.
// Inoue and Nodera, "Evaluation of Preconditioning by using block factorization with RB-ordering on Origin2400".
//   node examples/red-black.mjs [points along a side]
import { gmres, redBlackGmres } from "krylov";
import { convectionDiffusion2d } from "krylov/gallery";

const side = Number(process.argv[2] ?? 32);
const options = { restart: 20, rtol: 1e-12 };

const table = {};
for (const flow of ["uniform", "curved"]) {
  for (const peclet of [0.25, 0.5, 1, 2]) {
    const { A, b, x } = convectionDiffusion2d(side, { flow, peclet });
    const reduced = (preconditioner) => redBlackGmres(A, b, { ...options, preconditioner });
    const results = {
      plain: gmres(A, b, options),
      Jacobi: reduced("jacobi"),
      Newton: reduced("newtonInverse"),
      banded: reduced({ name: "newtonInverse", bandwidth: 2 }),
    };
    const row = {};
    for (const [name, { converged, iterations, status }] of Object.entries(results))
      row[name] = converged ? iterations : status;
    const error = results.Newton.x.reduce((most, value, i) => Math.max(most, Math.abs(value - x[i])), 0);
    table[`${flow}, Dh = ${peclet}`] = { ...row, "Newton's error": Number(error.toPrecision(2)) };
  }
}
console.log(`Steps of GMRES(20) to a true relative residual of 1e-12, on ${side} × ${side} points`);
console.table(table);
