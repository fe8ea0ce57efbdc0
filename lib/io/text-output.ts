import type { Columns } from "../matrix/sources.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import { type Field, PARTS } from "../matrix/vectors.js";
import { files } from "../native/files.js";

/** Entries in one piece of output. */
const CHUNK = 2 ** 18;

function* inPieces(
  rows: number,
  entries: number,
  format: (begin: number, end: number) => Uint8Array,
): Generator<Uint8Array> {
  const step = Math.ceil((CHUNK * rows) / Math.max(entries, 1));
  for (let row = 0; row < rows; row += step) yield format(row, Math.min(row + step, rows));
}

/** A line for each entry, with indices from 1 and every number exact. */
export function entryLines(A: SparseMatrix<Field>, separator: " " | ","): Generator<Uint8Array> {
  return inPieces(A.rows, A.nonzeros, (begin, end) => files.formatEntries(A.handle, begin, end, separator));
}

/** A line for each row. */
export function rowLines(
  { rows, length, data, field }: Omit<Columns, "cols">,
  separator: " " | ",",
): Generator<Uint8Array> {
  return inPieces(rows, length, (begin, end) =>
    files.formatRows(data, PARTS[field], rows, begin, end, separator),
  );
}
