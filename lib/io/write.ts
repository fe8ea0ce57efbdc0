import { oneOf, optional, readOptions } from "../checks.js";
import { KrylovError } from "../errors.js";
import { DenseMatrix, finiteColumns } from "../matrix/dense.js";
import type { Matrix, MatrixLike } from "../matrix/matrix.js";
import { mathjsColumns } from "../matrix/sources.js";
import { SparseMatrix, toSparse } from "../matrix/sparse.js";
import { type Field, packFinite, unpack, type VectorLike } from "../matrix/vectors.js";
import { formatMatrixMarket } from "./matrix-market.js";
import { formatNpy, NPY_TYPES } from "./npy.js";
import { formatNpz } from "./npz.js";
import { pathOf } from "./source.js";
import { formatCsv } from "./table.js";
import { writeChunks } from "./target.js";

export type WriteFormat = "mtx" | "csv" | "npz" | "npy";

const WRITERS: Record<WriteFormat, (A: Matrix, shape: number[]) => Iterable<Uint8Array>> = {
  mtx: formatMatrixMarket,
  csv: formatCsv,
  npz: formatNpz,
  npy: (A: Matrix, shape: number[]) => formatNpy(NPY_TYPES[A.field], shape, finiteColumns(A, "A").data),
};

export interface WriteOptions {
  /** Default: by the ending of the name, and Matrix Market ("mtx") if that says nothing. */
  format?: WriteFormat | undefined;
}

const CHECKS = { format: optional(oneOf(Object.keys(WRITERS) as WriteFormat[])) };

/** The format that `path` asks for. Refuses an ending that promises a format which we only read. */
export function formatFor(path: string, format?: WriteFormat): WriteFormat {
  const ending = /\.(\w+)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? "";
  if (format || Object.hasOwn(WRITERS, ending)) return format ?? (ending as WriteFormat);
  if (!/^(mat|petsc|rb|hb|[rcp][suhzr]a|tar|tgz|zip|xlsx?|h5)$/.test(ending)) return "mtx";
  throw new KrylovError(
    "unsupported",
    `krylov does not write .${ending} files. Use .mtx, .npz, .npy or .csv.`,
  );
}

function write(target: unknown, A: Matrix, shape: number[], options: unknown, caller: string): void {
  const path = pathOf(target, "a path");
  const format = formatFor(path, readOptions(CHECKS, options, caller).format);
  if (A.field === "quaternion")
    throw new KrylovError(
      "unsupported",
      "No file format holds quaternions. Write the four parts as real matrices.",
    );
  writeChunks(path, WRITERS[format](A, shape));
}

/** Writes Matrix Market, .npz, .npy or CSV, exact to the last bit; gzipped if the name ends in .gz. */
export function writeMatrix(path: string | URL, A: MatrixLike, options?: WriteOptions): void {
  const dense = (): Matrix => {
    const { rows, cols, data, field } = finiteColumns(A, "A");
    return new DenseMatrix<Field>(rows, cols, unpack(data, field));
  };
  const matrix = A instanceof SparseMatrix || mathjsColumns(A) ? toSparse(A, "A") : dense();
  write(path, matrix, [matrix.rows, matrix.cols], options, "writeMatrix");
}

/** As `writeMatrix`, for one column. */
export function writeVector(path: string | URL, x: VectorLike, options?: WriteOptions): void {
  const { data, field, length } = packFinite(x, "x");
  write(path, new DenseMatrix<Field>(length, 1, unpack(data, field)), [length], options, "writeVector");
}
