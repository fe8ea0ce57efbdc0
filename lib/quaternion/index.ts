export { type GmresBoundOptions, gmresBound } from "./bound.js";
export type { ConvergenceBound } from "./minimax.js";
export { residualScaledGmres } from "./residual-scaling.js";
export { signalFilter, type Toeplitz, toeplitz } from "./toeplitz.js";
