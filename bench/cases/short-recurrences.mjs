import { convectionDiffusion3d } from "krylov/gallery";
import { ours, scipy } from "../support/contestants.mjs";
import { compare } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

console.log(
  "Methods of fixed memory without a preconditioner, on the model problem with 216,000 unknowns.\n",
);
const system = saveSystem("model", convectionDiffusion3d(60));
for (const method of ["bicgstab", "qmr"])
  compare({ ...ours(system, method), name: `krylov ${method}` }, [scipy(system, method)]);
