import { area, type Handle } from "../native.js";

/** Real data only. See native/kernels/entrywise.h and native/nonlinear/. */
interface Nonlinear {
  entrywise(operation: number, y: number, a: number, b: number): void;
  fill(y: number, begin: number, end: number, value: number): void;
  copyRange(from: number, fromBegin: number, to: number, toBegin: number, count: number): void;
  largestMagnitude(x: number): number;
  leastEntry(x: number): number;
  stepToBoundary(z: number, dz: number): number;

  colour(pattern: Handle): { handle: Handle; colours: number; entries: number };
  perturb(colouring: Handle, colour: number, x: number, sizes: number, factor: number, moved: number): void;
  gather(colouring: Handle, colour: number, x: number, moved: number, change: number, values: number): void;
  gathered(colouring: Handle, values: number): Handle;

  onesLike(A: Handle): Handle;
  diagonalMatrix(diagonal: number): Handle;
  diagonalOf(A: Handle, diagonal: number): void;
  /** Without `picks`, the first rows in their order. */
  pickRows(A: Handle, picks: Int32Array | undefined, factors: Float64Array): Handle;
  oneSided(
    C: Handle,
    lower: Float64Array,
    upper: Float64Array,
    firstBound: number,
    infinity: number,
    split: boolean,
  ): { picks: Int32Array; factors: Float64Array; sides: Float64Array; equalities: number; general: number };
}

export const nonlinear = area<Nonlinear>("nonlinear");
