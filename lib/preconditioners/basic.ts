// Every value exported here builds a preconditioner from a matrix alone, and is known by its name.
export { type AmgOptions, amg, type Multigrid } from "./amg.js";
export { type BlockJacobiOptions, blockJacobi } from "./block-jacobi.js";
export { type Crout, type CroutOptions, crout } from "./crout.js";
export { type DiagonalShiftOptions, type Ilu0Options, type IlukOptions, ic0, ilu0, iluk } from "./ilu.js";
export { type IlutOptions, ilut } from "./ilut.js";
export { type LineSorOptions, lineSor, tridiagonal } from "./lines.js";
export { type NewtonInverseOptions, newtonInverse } from "./newton-inverse.js";
export { gaussSeidel, jacobi, type RelaxationOptions, type SweepOptions, sor, ssor } from "./relaxation.js";
