import { newtonGmres } from "krylov";
import { bratu2d } from "krylov/gallery";
import { peerPath, runJson, versions } from "../support/contestants.mjs";
import { median, RUNS, requireRight, table, target, time } from "../support/report.mjs";

const [G, LAMBDA, ATOL] = [300, 6, 1e-6];
console.log(`The Bratu problem with λ = ${LAMBDA} on a ${G} × ${G} grid, from zero to ‖F‖ ≤ ${ATOL}.\n`);
const { F, x0, sparsity } = bratu2d(G, LAMBDA);

function ours(solver, options) {
  const { seconds, value } = time(() => newtonGmres(F, x0, { atol: ATOL, ...options }));
  const y = new Float64Array(x0.length);
  F(value.x, y);
  const residualNorm = Math.sqrt(y.reduce((sum, entry) => sum + entry * entry, 0));
  requireRight(`${solver} left a residual of ${residualNorm}`, residualNorm <= ATOL);
  return { solver, seconds, evaluations: value.evaluations, residualNorm };
}

const alone = ours("newtonGmres, F alone", {});
const patterned = ours("newtonGmres, with sparsity", { sparsity });
const args = [peerPath("scipy_newton.py"), "bratu", ...[G, LAMBDA, ATOL].map(String)];
const peer = versions.SciPy && {
  solver: "SciPy newton_krylov, F alone",
  ...median(
    Array.from({ length: RUNS }, () => runJson("python3", args)),
    (run) => run.seconds,
  ),
};
table([alone, patterned, peer].filter(Boolean));
target("Times as fast as SciPy, from F alone", peer?.seconds / alone.seconds, { atLeast: 3 });
target("Times as fast as SciPy, with sparsity", peer?.seconds / patterned.seconds, { atLeast: 3 });
