import * as krylov from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { requireRight, table, target, time } from "../support/report.mjs";
import { relativeResidual } from "../support/system.mjs";

const [{ A }, count] = [convectionDiffusion3d(50), 16];
let seed = 1;
const values = Float64Array.from({ length: A.rows * count }, () => {
  seed = (16807 * seed) % 2147483647;
  return seed / 2147483647;
});
const [B, csr] = [new krylov.DenseMatrix(A.rows, count, values), A.toCsr()];
const columnsOf = (X) => Array.from({ length: count }, (_, j) => X.column(j));
const sides = columnsOf(B);

console.log(`The model problem at g = 50 with ${count} right-hand sides, uniform in (0, 1), each solved to 1e-8.
The block methods have solve's preconditioner, amg, and their times include its set-up.\n`);

function run(call, work) {
  const { seconds, value } = time(work);
  const results = [value].flat();
  const solutions = Array.isArray(value) ? value.map(({ x }) => x) : columnsOf(value.x);
  const residual = Math.max(...solutions.map((x, j) => relativeResidual({ ...csr, b: sides[j] }, x)));
  const converged = results.every((result) => result.converged);
  requireRight(`${call} missed the tolerance`, !converged || residual <= 1e-8);
  const iterations = Math.max(...results.map((result) => result.iterations));
  return { call, seconds, iterations, converged, "worst true residual": residual.toExponential(1) };
}

krylov.solve(A, sides[0]);
const preconditioner = "amg";
const rows = [
  run(`solve(A, b), ${count} times`, () => sides.map((b) => krylov.solve(A, b))),
  run("solve(A, B)", () => krylov.solve(A, B)),
  ...["blockGmres", "blockFom", "blockRadau"].flatMap((name) =>
    ["classical", "loop", "global"].map((innerProduct) =>
      run(`${name}, ${innerProduct}`, () => krylov[name](A, B, { innerProduct, preconditioner })),
    ),
  ),
  ...["multiBicgstab", "multiCgs", "blockBicg"].map((name) =>
    run(name, () => krylov[name](A, B, { preconditioner })),
  ),
];
table(rows);
requireRight("solve did not converge", rows[1].converged);
target("Separate calls over one call", rows[0].seconds / rows[1].seconds, { atLeast: 1.5 });
