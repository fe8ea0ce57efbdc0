export { type MethodName, type SolveOptions, solve } from "./solve.js";
