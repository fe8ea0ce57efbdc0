export type { Factor, FactorSolveOptions } from "./factor.js";
export { cholesky, type FactorOptions, type LdlOptions, ldl, lu, qr } from "./factorisations.js";
export {
  approximateMinimumDegree,
  equilibrate,
  maximumWeightMatching,
  reverseCuthillMcKee,
  type Transform,
} from "./transform.js";
