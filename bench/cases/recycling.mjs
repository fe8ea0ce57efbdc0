import { gcrodr, gmres, SparseMatrix } from "krylov";
import { requireRight, table, target, time } from "../support/report.mjs";

const [g, restart, recycle] = [100, 30, 10];
const n = g * g;
// Its basis, U and C, and a second U while that is replaced.
const sameMemory = restart + 2 * recycle;

console.log(`Ten systems k = 0 to 9 of convection-diffusion on a ${g} × ${g} grid, each solved from zero to 1e-8.
Row i has 4 on the diagonal and −1 ∓ w for its neighbours along each axis, where w = 0.01 (1 + k/10).
b is a Gaussian source of width 0.1 whose centre moves from (0.3, 0.5) by 0.04 along the first axis each time.
gcrodr(${restart}, ${recycle}) carries its space along; GMRES(${sameMemory}) has as many vectors as it has at its peak.\n`);

function system(k) {
  const wind = 0.01 * (1 + k / 10);
  const inRow = (value) => Array.from({ length: n - 1 }, (_, i) => ((i + 1) % g === 0 ? 0 : value));
  const diagonals = [-1 - wind, inRow(-1 - wind), 4, inRow(-1 + wind), -1 + wind];
  const source = (i) => Math.hypot((i % g) / g - 0.3 - 0.04 * k, Math.floor(i / g) / g - 0.5) / 0.1;
  return {
    A: SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets: [-g, -1, 0, 1, g], diagonals }),
    b: Float64Array.from({ length: n }, (_, i) => Math.exp(-(source(i) ** 2))),
  };
}

const systems = Array.from({ length: 10 }, (_, k) => system(k));

/** Products are counted through an operator, so that none is missed; the time is taken on the matrices. */
function run(solver, solveNext) {
  const sequence = (wrap) => {
    let result;
    for (const { A, b } of systems) {
      result = solveNext(wrap(A), b, result);
      const residual = A.multiply(result.x).map((value, i) => value - b[i]);
      requireRight(`${solver} missed the tolerance`, Math.hypot(...residual) <= 1e-8 * Math.hypot(...b));
    }
  };
  let products = 0;
  sequence((A) => (x, y) => ++products && A.multiply(x, y));
  return { solver, products, seconds: time(() => sequence((A) => A)).seconds };
}

const rows = [
  run("gcrodr", (A, b, before) => gcrodr(A, b, { restart, recycle, recycledSpace: before?.recycledSpace })),
  run("gcrodr, nothing carried", (A, b) => gcrodr(A, b, { restart, recycle })),
  run(`gmres(${sameMemory})`, (A, b) => gmres(A, b, { restart: sameMemory })),
];
table(rows);
target("Products of gcrodr over those of GMRES", rows[0].products / rows[2].products, { atMost: 0.6 });
