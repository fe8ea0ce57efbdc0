export { convectionDiffusion3d } from "./convection-diffusion.js";
export * from "./grids.js";
export * from "./nonlinear.js";
export type { Problem } from "./problem.js";
export * from "./structured.js";
