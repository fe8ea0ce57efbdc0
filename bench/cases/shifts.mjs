import { gmres, solveShifted } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { requireRight, table, target, time } from "../support/report.mjs";
import { relativeResidual } from "../support/system.mjs";

const { A, b } = convectionDiffusion3d(50);
const shifts = [0, ...Array.from({ length: 19 }, (_, k) => 10 ** (k / 6 - 3))];
const csr = A.toCsr();

console.log(`The model problem at g = 50 with 20 shifts: 0, the hardest, and 19 spaced evenly in the logarithm from
0.001 to 1. Each is solved to 1e-8 with restarts of 30 and no preconditioner.\n`);

function run(call, work) {
  work();
  const { seconds, value } = time(work);
  [value.x].flat().forEach((x, i) => {
    const right = b.map((entry, k) => entry - shifts[i] * x[k]);
    const size = (v) => Math.sqrt(v.reduce((sum, entry) => sum + entry * entry, 0));
    const residual = (relativeResidual({ ...csr, b: right }, x) * size(right)) / size(b);
    requireRight(`${call} missed the tolerance at shift ${shifts[i]}`, residual <= 1e-8);
  });
  return { call, seconds, iterations: value.iterations };
}

const [all, ...alone] = [
  run("solveShifted, 20 shifts", () => solveShifted(A, b, shifts)),
  run("solveShifted, the hardest", () => solveShifted(A, b, [0])),
  run("gmres in double precision, the hardest", () => gmres(A, b, { precision: "double" })),
  run("gmres in mixed precision, the hardest", () => gmres(A, b)),
];
table([all, ...alone]);
for (const { call, seconds } of alone) target(`20 shifts over ${call}`, all.seconds / seconds, { atMost: 2 });
