import { convectionDiffusion3d } from "krylov/gallery";
import { ours, petsc, scipy } from "../support/contestants.mjs";
import { compare, target } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

console.log("GMRES(30) without a preconditioner, on the model problem with a million unknowns.\n");
const system = saveSystem("model", convectionDiffusion3d(100));
const our = ours(system, "gmres");
const peer = petsc(system, "-pc_type none");
compare(our, [
  { ...ours(system, "gmres", { precision: "double" }), name: "krylov, double" },
  peer,
  scipy(system, "gmres"),
]);
target("Times as fast as PETSc", peer?.seconds / our.seconds, { atLeast: 2.5 });
target("Peak resident megabytes", our.megabytes, { atMost: 600 });
