export { type AntilinearExpOptions, type AntilinearExpResult, antilinearExp } from "./exponential.js";
export { type RLinearOptions, rLinearGmres } from "./gmres.js";
export { type RLinearPolynomialOptions, type RLinearPolynomials, rLinearPolynomials } from "./polynomials.js";
export { type ConeigenOptions, type Coneigenvalues, coneigenvalues, rLinearBound } from "./spectrum.js";
