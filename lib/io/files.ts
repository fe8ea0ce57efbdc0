import { KrylovError } from "../errors.js";
import { DenseMatrix } from "../matrix/dense.js";
import type { Matrix, MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { type Field, packFinite, unpack, type Vector, type VectorLike } from "../matrix/vectors.js";
import { formatMatrixMarket, parseMatrixMarket } from "./matrix-market.js";
import { parseSource, type Source, writeChunks } from "./source.js";

/** Reads a Matrix Market file, gzipped or not: a SparseMatrix from coordinates, a DenseMatrix from an array. */
export function readMatrix(source: Source): Matrix<"real" | "complex"> {
  return parseSource(source, parseMatrixMarket) as Matrix<"real" | "complex">;
}

/** Reads a file that holds one column or one row. */
export function readVector(source: Source): Vector<"real" | "complex"> {
  return parseSource(source, (bytes) => {
    const matrix = parseMatrixMarket(bytes);
    if (matrix.rows === 1 || matrix.cols === 1)
      return DenseMatrix.from(matrix).values as Vector<"real" | "complex">;
    throw new KrylovError(
      "invalid-file",
      `expected a vector, but found a ${matrix.rows} × ${matrix.cols} matrix.`,
    );
  });
}

/** Writes a Matrix Market file that reads back exactly; gzipped if the name ends in .gz. */
export function writeMatrix(path: string | URL, A: MatrixLike): void {
  writeChunks(
    path,
    formatMatrixMarket(A instanceof SparseMatrix || A instanceof DenseMatrix ? A : DenseMatrix.from(A)),
  );
}

/** Writes a vector as a matrix of one column. */
export function writeVector(path: string | URL, x: VectorLike): void {
  const { data, field, length } = packFinite(x, "x");
  writeMatrix(path, new DenseMatrix<Field>(length, 1, unpack(data, field)));
}
