export { type AxbOptions, type AxbResult, solveAxb } from "./axb.js";
export type { BlockOptions } from "./define.js";
export type { InnerProduct } from "./lanes.js";
export * from "./methods.js";
export { type ShiftedOptions, type ShiftedResult, solveShifted } from "./shifted.js";
export type { BlockResult } from "./sides.js";
