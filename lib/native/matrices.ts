import { area, type Handle, type Parts } from "../native.js";

interface Matrices {
  /** The three return an assembly: a list of entries, analysed so that `assemble` can fill it. */
  analyseTriplets(rows: number, cols: number, rowIndices: Int32Array, colIndices: Int32Array): Handle;
  analyseCompressed(
    rows: number,
    cols: number,
    pointers: Int32Array,
    indices: Int32Array,
    byColumns: boolean,
  ): Handle;
  assemblyOf(sparse: Handle): Handle;
  assemble(assembly: Handle, values: Float64Array, parts: Parts): Handle;

  shape(operator: Handle): { rows: number; cols: number; parts: Parts };
  nonzeros(sparse: Handle): number;
  toCsr(sparse: Handle): { rowPointers: Int32Array; colIndices: Int32Array; values: Float64Array };
  transpose(sparse: Handle, conjugated: boolean): Handle;
  /** √(‖A‖₁ ‖A‖∞), an upper bound on ‖A‖₂. */
  normBound(sparse: Handle): number;

  /** An operator that holds a copy of column-major values. */
  dense(rows: number, cols: number, values: Float64Array, parts: Parts): Handle;
  denseNormBound(dense: Handle): number;
  multiplyDense(
    rows: number,
    cols: number,
    values: Float64Array,
    x: Float64Array,
    y: Float64Array,
    parts: Parts,
    adjoint: boolean,
  ): void;
}

export const matrices = area<Matrices>("matrices");
