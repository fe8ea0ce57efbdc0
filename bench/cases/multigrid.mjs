import { amg, gmres } from "krylov";
import { convectionDiffusion3d, poisson2d, poisson3d } from "krylov/gallery";
import { requireRight, table, target } from "../support/report.mjs";

console.log("Iterations of gmres with amg, from 1e4 to 1e6 unknowns.\n");
const rows = [
  ["2-D Poisson", poisson2d, [100, 316, 1000]],
  ["3-D Poisson", poisson3d, [22, 46, 100]],
  ["model problem", convectionDiffusion3d, [22, 46, 100]],
].flatMap(([problem, make, sides]) => {
  const runs = sides.map((g) => {
    const { A, b } = make(g);
    const preconditioner = amg(A);
    const counts = [b, new Float64Array(A.rows).fill(1)].map((right) => {
      const { converged, iterations } = gmres(A, right, { preconditioner });
      requireRight(`${problem} did not converge`, converged);
      return iterations;
    });
    for (const part of [A, preconditioner]) part.dispose();
    return counts;
  });
  return ["A x", "ones"].map((b, k) => {
    const [small, middle, large] = runs.map((counts) => counts[k]);
    return { problem, b, "n = 1e4": small, "n = 1e5": middle, "n = 1e6": large, growth: large / small };
  });
});
table(rows);
target("Largest growth", Math.max(...rows.map((row) => row.growth)), { atMost: 1.5 });
