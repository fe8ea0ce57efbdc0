import { area, type Handle } from "../native.js";

/** See native/imaging/. */
interface Imaging {
  convolution(
    width: number,
    height: number,
    kernel: Float64Array,
    kernelWidth: number,
    boundary: number,
  ): Handle;
  reweight(x: number, width: number, smoothing: number, weights: number): number;
  addLaplacian(x: number, width: number, weights: number, factor: number, y: number): void;
  differenceGram(ids: Int32Array, width: number, weights: number): Float64Array;
  laplacianDiagonals(width: number, weights: number): Record<"centre" | "across" | "down", Float64Array>;
}

export const imaging = area<Imaging>("imaging");
