import { convectionDiffusion3d } from "krylov/gallery";
import { onRanks, petsc } from "../support/contestants.mjs";
import { compare, target } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

console.log("GMRES(30) on the model problem with 1e6 unknowns, on 2 ranks of one thread each.\n");
const model = saveSystem("model", convectionDiffusion3d(100));
const our = onRanks(2, model, { method: "gmres", options: { threads: 1 } });
const peer = our && petsc(model, "-pc_type none", [2]);
if (our) compare(our, [peer]);
target("Times as fast as PETSc on 2 ranks", peer?.seconds / our?.seconds, { atLeast: 2 });
