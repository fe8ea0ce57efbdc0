export { stationary } from "../solvers/stationary.js";
export { type MethodName, type SolveOptions, solve } from "./solve.js";
