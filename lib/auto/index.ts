export { energyGmres, type FieldOfValues } from "../solvers/energy-gmres.js";
export { redBlackGmres } from "../solvers/red-black-gmres.js";
export { stationary } from "../solvers/stationary.js";
export type { Attempt } from "./attempt.js";
export type { MethodName, SolveOptions } from "./options.js";
export { solve } from "./solve.js";
export { type PerSolveOptions, type Solver, solver } from "./solver.js";
