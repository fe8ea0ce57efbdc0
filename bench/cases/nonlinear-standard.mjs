import { newtonDogleg, newtonGmres, qnIls } from "krylov";
import { moreGarbowHillstrom } from "krylov/gallery";
import { peerPath, runJson, versions } from "../support/contestants.mjs";
import { requireRight, table, target } from "../support/report.mjs";

console.log(
  "The 22 square systems of Moré, Garbow and Hillstrom, from F alone, to ‖F‖ ≤ 1e-8. One has no root.\n",
);
const FACTORS = [1, 10, 100];
const isRoot = ({ F }, x) => x !== null && Math.hypot(...F(x)) <= 1e-8;

const ours = (solver, options) => (systems) =>
  systems.map((system) => {
    const { x, converged } = solver(system.F, system.x0, options);
    requireRight(`a false claim on ${system.name}`, !converged || isRoot(system, x));
    return x;
  });

function scipy(systems) {
  const cases = systems.map(({ name, F, x0 }) => ({ name, x0: [...x0], f0: F(x0) }));
  const points = runJson("python3", [peerPath("scipy_newton.py"), "standard", JSON.stringify(cases)]);
  return points.map((x) => x && Float64Array.from(x));
}

const solvers = {
  newtonGmres: ours(newtonGmres),
  "newtonGmres, no fallback": ours(newtonGmres, { fallback: false }),
  newtonDogleg: ours(newtonDogleg),
  qnIls: ours(qnIls),
  ...(versions.SciPy && { "SciPy newton_krylov": scipy }),
};
const rows = Object.entries(solvers).map(([solver, solve]) => {
  const row = { solver };
  let total = 0;
  for (const factor of FACTORS) {
    const systems = moreGarbowHillstrom(factor);
    row[`start × ${factor}`] = solve(systems).filter((x, k) => isRoot(systems[k], x)).length;
    total += row[`start × ${factor}`];
  }
  return { ...row, total };
});
table(rows);
target("Systems solved beyond SciPy's", versions.SciPy && rows[0].total - rows.at(-1).total, { atLeast: 1 });
