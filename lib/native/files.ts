import { area, type Handle, type Parts } from "../native.js";

/** The text after a Matrix Market size line; `parts` is 0 for a pattern. See native/io/matrix_market.h. */
export type MarketBody = [
  text: Uint8Array,
  firstLine: number,
  rows: number,
  cols: number,
  parts: number,
  symmetry: number,
];

interface Files {
  parseCoordinate(...body: [...MarketBody, entries: number]): Handle;
  parseArray(...body: MarketBody): Float64Array;
  formatCoordinate(sparse: Handle, firstRow: number, endRow: number): Uint8Array;
  formatArray(values: Float64Array, parts: Parts): Uint8Array;
}

export const files = area<Files>("files");
