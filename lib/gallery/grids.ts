export { jumpDiffusion2d, poisson2d, poisson3d } from "./diffusion.js";
export { renumberedAtRandom } from "./renumbered.js";
