export type { FunctionLike } from "./catalogue.js";
export { type MatrixFunctionOptions, type MatrixFunctionResult, matrixFunction } from "./matrix-function.js";
