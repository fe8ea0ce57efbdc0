// krylov/sequences: real scalar methods in plain TypeScript. Nothing here may load the addon.
export { KrylovError } from "../errors.js";
export { type AccelerateOptions, type AccelerateResult, accelerate } from "./accelerate.js";
export { type ExtrapolateOptions, extrapolate } from "./extrapolate.js";
export { fixedPoint, type VectorFixedPointOptions } from "./fixed-point.js";
export {
  type BiorthogonalPolynomials,
  biorthogonalPolynomials,
  type MomentOptions,
  type OrthogonalPolynomials,
  orthogonalPolynomials,
  type PadeApproximant,
  pade,
  type QdTable,
  qdTable,
} from "./polynomials.js";
export type { LimitResult, LimitStatus } from "./result.js";
export { findRoot, type RootOptions, type RootResult } from "./roots.js";
