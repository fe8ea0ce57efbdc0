// Every value exported here builds a preconditioner, which the solvers also know by its name.
export { type AmgOptions, amg, type Multigrid } from "./amg.js";
export { type BlockJacobiOptions, blockJacobi } from "./block-jacobi.js";
export { type Ilu0Options, type IlukOptions, ic0, ilu0, iluk, type ShiftOptions } from "./ilu.js";
export { type IlutOptions, ilut } from "./ilut.js";
export { gaussSeidel, jacobi, type RelaxationOptions, type SweepOptions, sor, ssor } from "./relaxation.js";
