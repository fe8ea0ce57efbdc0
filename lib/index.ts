export * from "./auto/index.js";
export * from "./core/index.js";
export { AbortError, type ErrorCode, KrylovError } from "./errors.js";
export * from "./io/index.js";
export * from "./matrix/index.js";
export * from "./preconditioners/index.js";
export * from "./solvers/index.js";
