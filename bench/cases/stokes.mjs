import { stokes2d } from "krylov/gallery";
import { ours, petsc } from "../support/contestants.mjs";
import { compare, target } from "../support/report.mjs";
import { saveSystem } from "../support/system.mjs";

const FIELD_SPLIT = [
  "-pc_type fieldsplit -pc_fieldsplit_detect_saddle_point -pc_fieldsplit_schur_fact_type lower",
  "-pc_fieldsplit_schur_precondition self -ksp_pc_side right -ksp_gmres_restart 60",
  "-fieldsplit_0_ksp_type preonly -fieldsplit_0_pc_type hypre",
  "-fieldsplit_1_ksp_type preonly -fieldsplit_1_pc_type none",
].join(" ");

const problem = stokes2d(256);
console.log(`solve with no options on Stokes flow with ${problem.A.rows} unknowns, set-up included.`);
console.log(
  "The peer is told its method: block triangular, with BoomerAMG for velocity and I for pressure.\n",
);
const system = saveSystem("stokes", problem);
const our = ours(system, "solve");
compare({ ...our, name: `krylov: ${our.plan}` }, [petsc(system, FIELD_SPLIT, [1])]);
target("Peak resident megabytes", our.megabytes, { atMost: 2000 });
