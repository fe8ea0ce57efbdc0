// PETSc's binary format, as its manual pages for MatLoad and VecLoad describe it.
import { KrylovError } from "../errors.js";
import { DenseMatrix } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { allocate, type Field, PARTS, unpack } from "../matrix/vectors.js";
import { Cursor, startsWith } from "./binary.js";
import { type Contents, damaged, denseOf, requirePlausible } from "./contents.js";

const [MATRIX, VECTOR] = [1211216, 1211214];
const DENSE = -1;

const marksObject = (bytes: Uint8Array, at: number): boolean =>
  startsWith(bytes, "\0\x12\x7bP", at) || startsWith(bytes, "\0\x12\x7bN", at);
const hasLongIndices = (bytes: Uint8Array): boolean => startsWith(bytes, "\0\0\0\0") && marksObject(bytes, 4);

export const isPetsc = (bytes: Uint8Array): boolean => marksObject(bytes, 0) || hasLongIndices(bytes);

function parseObject(cursor: Cursor, index: "i4" | "i8", field: Field): Matrix {
  const values = (count: number): Float64Array => cursor.numbers("f8", count * PARTS[field], "values");
  const kind = cursor.number(index, "the header");
  if (kind !== MATRIX && kind !== VECTOR)
    throw damaged(`expected a matrix or a vector before byte ${cursor.at}.`);
  const [rows, cols = 1, entries = DENSE] = cursor.numbers(index, kind === MATRIX ? 3 : 1, "the header");
  requirePlausible(rows, cols, entries === DENSE ? rows * cols : entries);
  if (kind === VECTOR) return denseOf(rows, 1, values(rows), field);
  if (entries === DENSE) {
    const byRows = denseOf(cols, rows, values(rows * cols), field);
    return DenseMatrix.from(Array.from({ length: rows }, (_, i) => byRows.column(i)));
  }
  const lengths = cursor.numbers(index, rows, "row lengths");
  const rowPointers = allocate(rows + 1);
  for (let i = 0; i < rows; i++) rowPointers[i + 1] = rowPointers[i] + lengths[i];
  const colIndices = cursor.numbers(index, entries, "column indices");
  return SparseMatrix.fromCsr({
    rows,
    cols,
    rowPointers,
    colIndices,
    values: unpack(values(entries), field),
  });
}

function parseAs(bytes: Uint8Array, field: Field): Contents {
  const cursor = new Cursor(bytes, true);
  const objects: Matrix[] = [];
  while (cursor.left > 0) objects.push(parseObject(cursor, hasLongIndices(bytes) ? "i8" : "i4", field));
  const [A, b] = objects;
  return { A, b: b instanceof DenseMatrix && b.rows === A.rows ? b : undefined };
}

/** The file does not say whether its scalars are real or complex; only one of the two fits its length. */
export function parsePetsc(bytes: Uint8Array): Contents {
  try {
    return parseAs(bytes, "real");
  } catch (asReal) {
    try {
      return parseAs(bytes, "complex");
    } catch (asComplex) {
      throw asComplex instanceof KrylovError ? asReal : asComplex;
    }
  }
}
