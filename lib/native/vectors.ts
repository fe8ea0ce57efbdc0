import { area, type Handle, type Parts } from "../native.js";

/** Work vectors go by number. Scalars in a Float64Array are interleaved. */
interface Vectors {
  create(length: number, parts: Parts, single: boolean): number;
  /** A vector that shares some of another's entries. */
  segment(id: number, offset: number, length: number): number;
  free(id: number): void;
  load(to: number, from: Float64Array, parts: Parts): void;
  store(from: number, to: Float64Array): void;
  convert(from: number, to: number, factor: number): void;
  fillRandom(id: number, seed: number): void;
  norm(id: number): number;
  /** The position of the first NaN or infinity, or -1. */
  firstNonFinite(numbers: Float64Array): number;
  /** Writes ids[k]ᴴ w to `products` and returns ‖w‖. */
  dots(w: number, ids: Int32Array, count: number, products: Float64Array): number;
  /** y = Σ ids[k] numbers[k] over `terms`; then as `dots` on y and the next `count` ids, into `numbers`. */
  combine(y: number, ids: Int32Array, terms: number, count: number, numbers: Float64Array): number;

  apply(A: Handle, x: number, y: number, adjoint: boolean): void;
  applyAndDots(
    A: Handle,
    x: number,
    y: number,
    ids: Int32Array,
    count: number,
    products: Float64Array,
  ): number;
  /** y = c[0] A x + Σ ids[k] c[k + 1]. */
  applyAndCombine(A: Handle, x: number, y: number, ids: Int32Array, count: number, c: Float64Array): void;
  /** ids[p + 2] = c[3p] A ids[p + 1] + ids[p] c[3p + 1] + ids[p + 1] c[3p + 2], for each p in turn. */
  recur(A: Handle, ids: Int32Array, count: number, c: Float64Array): void;
  /** Columns `first` and after of Vᴴ V, right on and above the diagonal. */
  gram(ids: Int32Array, count: number, first: number): Float64Array;
  /** r = b − A x; returns ‖r‖. */
  residual(A: Handle, b: number, x: number, r: number): number;
  applyToArrays(A: Handle, x: Float64Array, y: Float64Array, parts: Parts, adjoint: boolean): void;
}

export const vectors = area<Vectors>("vectors");
