import { gmres, solve } from "krylov";
import { collection } from "../support/collection.mjs";
import { median, RUNS, requireRight, table, target, time } from "../support/report.mjs";

const CALLS = {
  solve,
  gmres: (A, b, options) => gmres(A, b, { maxIterations: 2000, ...options }),
};

console.log(
  'Time with the defaults over time with precision: "double", on real matrices where the latter converges.\n',
);
const rows = collection().map(({ name, A, b }) => {
  const ratios = Object.entries(CALLS).map(([call, run]) => {
    const pair = () => [{}, { precision: "double" }].map((options) => time(() => run(A, b, options), 1));
    const [usual, double] = pair();
    if (!double.value.converged) return [call, undefined];
    requireRight(`${call} converges on ${name} only in double precision`, usual.value.converged);
    const repeats = Math.min(Math.max(Math.ceil(0.2 / double.seconds), 3 * RUNS), 201);
    return [call, median(Array.from({ length: repeats }, pair).map(([a, b]) => a.seconds / b.seconds))];
  });
  return { matrix: name, ...Object.fromEntries(ratios) };
});
table(rows);
target("At worst", Math.max(...rows.flatMap((row) => [row.solve ?? 0, row.gmres ?? 0])), { atMost: 1.1 });
