export { convectionDiffusion3d } from "./convection-diffusion.js";
export type { Problem } from "./problem.js";
