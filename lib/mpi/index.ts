// The solvers across MPI processes. Unless its comment says otherwise, every rank must make each call.
export { DistributedMatrix } from "./matrix.js";
export { rank, ranks, type Traffic, traffic } from "./messages.js";
export { type DistributedNewtonOptions, newtonGmres } from "./newton.js";
export { readMatrix, readVector } from "./read.js";
export {
  type BlockJacobiOptions,
  blockJacobi,
  type DistributedPreconditioner,
  type SchwarzOptions,
  schwarz,
} from "./schwarz.js";
export { type DistributedSolveOptions, solve } from "./solve.js";
export { bicgstab, cg, type DistributedSolver, fgmres, gmres } from "./solvers.js";
export { gather, partition, scatter, sum } from "./vectors.js";
