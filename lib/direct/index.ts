export type { Factor, FactorSolveOptions } from "./factor.js";
export { cholesky, type FactorOptions, ldl, lu, qr } from "./factorisations.js";
export {
  approximateMinimumDegree,
  equilibrate,
  maximumWeightMatching,
  reverseCuthillMcKee,
  type Transform,
} from "./transform.js";
