export { type HankelOptions, solveHankel, solveToeplitz, type ToeplitzOptions } from "./solve.js";
