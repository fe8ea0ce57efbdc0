export { type Blur, type Boundary, blur } from "./blur.js";
export type { Image } from "./image.js";
export type { VariationOptions, VariationProgress, VariationReport } from "./minimise.js";
export { estimateNoise, psnr, ssim, totalVariation } from "./quality.js";
export {
  type RestoreOptions,
  type RestoreResult,
  restore,
  solveTotalVariation,
  type TotalVariationOptions,
} from "./restore.js";
