import { solveQp } from "krylov";
import { simplexQp } from "krylov/gallery";
import { requireRight, table, target, time } from "../support/report.mjs";

const [N, GROUPS] = [100_000, 100];
/** No bound is active, so this is the optimum of the equality-constrained problem, by a direct solve. */
const OPTIMUM = 100.0000000001;
console.log(`The quadratic program of Nenna and Grassi, with ${N} unknowns and ${GROUPS} equalities.\n`);
const program = simplexQp(N, GROUPS);

const rows = [1e-8, 1e-13].map((rtol) => {
  const { seconds, value } = time(() => solveQp(program, { rtol }));
  const { x } = value;
  const objective = GROUPS + x.reduce((sum, entry, i) => sum + entry * (entry - (x[i + 1] ?? 0)), 0);
  const sums = new Float64Array(GROUPS);
  for (let i = 0; i < N; i++) sums[i % GROUPS] += x[i];
  const violation = Math.max(...sums.map((sum) => Math.abs(sum - 1)), -x.reduce((a, b) => Math.min(a, b)));
  requireRight(`rtol ${rtol}: ${value.message}`, value.converged && violation <= 2 * rtol);
  const error = Math.max(Math.abs(objective - OPTIMUM), Math.abs(value.objective - OPTIMUM));
  return {
    rtol,
    seconds,
    steps: value.iterations,
    "GMRES steps": value.innerIterations,
    objective: value.objective.toFixed(12),
    error,
    violation,
  };
});
table(rows);
target("Error of the objective, which is known to ten decimals", rows[1].error, { atMost: 5e-11 });
