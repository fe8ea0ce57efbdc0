import { area, type Handle, type Parts } from "../native.js";

/** See native/block/. A block is a work vector that holds columns of `rows` entries, one after another. */
interface Block {
  multiply(A: Handle, X: number, Y: number, adjoint: boolean): void;
  multiplyOnRight(sparse: Handle, X: number, Y: number): void;
  /** Y = Xᴴ. */
  adjoint(rows: number, X: number, Y: number): void;
  norms(X: number, columns: number): Float64Array;
  /** C = Vᴴ W. */
  products(rows: number, V: Int32Array, W: number, C: Float64Array): void;
  /** Y = V C, or Y += V C. */
  combine(rows: number, V: Int32Array, C: Float64Array, Y: Int32Array, adds: boolean): void;
  /** Overwrites each shift's share of the columns of Z with (K + shift I)⁻¹ times them. */
  solveShifted(
    order: number,
    bandwidth: number,
    K: Float64Array,
    shifts: Float64Array,
    Z: Float64Array,
    parts: Parts,
  ): void;
}

export const block = area<Block>("block");
