// Plain text and CSV: a dense matrix, a vector, or triplets of row, column and value.
import { type DenseMatrix, denseColumns } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { ComplexArray, type Field, fieldWithParts, PARTS } from "../matrix/vectors.js";
import { files } from "../native/files.js";
import { type Contents, damaged, denseOf, type ReadOptions, requirePlausible } from "./contents.js";
import { type Dialect, dialectOf } from "./dialect.js";
import { entryLines, rowLines } from "./text-output.js";

/** What we write above triplets, since they show neither the size nor where indices start. */
const SIZE_COMMENT = /(\d+) x (\d+), indices from ([01])/;

const namesTriplets = ([row, column]: string[]): boolean =>
  /^(i|rows?([ _]?ind\w*)?)$/i.test(row) && /^(j|col(umn)?s?([ _]?ind\w*)?)$/i.test(column);

/** The first two columns, if they could be indices. */
function indicesOf(table: DenseMatrix<Field>): Float64Array[] | undefined {
  const { data, rows, cols, field } = denseColumns(table, "the table");
  const parts = PARTS[field];
  if (
    cols < 3 ||
    !data.subarray(0, 2 * rows * parts).every((x, k) => (k % parts ? x === 0 : Number.isInteger(x) && x >= 0))
  )
    return undefined;
  return [0, 1].map((j) => new Float64Array(rows).map((_, i) => data[(i + j * rows) * parts]));
}

function rangeOf(indices: Float64Array): [least: number, most: number] {
  return [indices.reduce((a, b) => Math.min(a, b)), indices.reduce((a, b) => Math.max(a, b))];
}

/** Whether the indices use every row and column of a square matrix, as no table of data would by chance. */
function fillsSquare(indices: Float64Array[]): boolean {
  const [least, most] = rangeOf(indices[0]);
  if (least > 1 || most === least || most > indices[0].length) return false;
  return indices.every((list) => {
    const seen = new Uint8Array(most + 1);
    for (const index of list) seen[index] = 1;
    return rangeOf(list).join() === `${least},${most}` && !seen.includes(0, least);
  });
}

function layoutOf(
  table: DenseMatrix<Field>,
  indices: Float64Array[] | undefined,
  { header, comments, first }: Dialect,
): "dense" | "triplets" {
  const { rows, cols } = table;
  if (comments.includes("# dense")) return "dense";
  if (namesTriplets(header)) return "triplets";
  if (
    header.every((name) => !name) &&
    cols > 1 &&
    rows === cols + 1 &&
    Array.from({ length: cols }, (_, j) => table.get(0, j) === j).every(Boolean)
  ) {
    throw damaged(
      '0, 1, … could be the names of the columns or the first row. Remove it, or pass the layout "dense".',
      first.number,
    );
  }
  if (cols !== 3 || !indices) return "dense";
  if (fillsSquare(indices) === rows > 3) return rows > 3 ? "triplets" : "dense";
  throw damaged(
    'it could be a dense matrix of three columns or a list of row, column and value. Pass the layout "dense" or "triplets".',
  );
}

function fromTriplets(
  table: DenseMatrix<Field>,
  indices: Float64Array[] | undefined,
  size: number[],
  given: 0 | 1 | undefined,
): Matrix {
  if (!indices || table.cols > (table.field === "real" ? 4 : 3))
    throw damaged(
      "expected a row, a column and a value on each line, with whole numbers from 0 or 1 as indices.",
    );
  const [[topRow, lastRow], [topColumn, lastColumn]] = indices.map(rangeOf);
  const stated = given ?? size[2];
  if ((topRow === 0) !== (topColumn === 0) && stated === undefined) {
    throw damaged(
      `it has ${topRow === 0 ? "a row 0 but no column 0" : "a column 0 but no row 0"}, so indices may start at 0 or at 1. Pass indexBase.`,
    );
  }
  const base = stated ?? Math.min(topRow, 1);
  if (Math.min(topRow, topColumn) < base) throw damaged("it has an index 0, but indices start at 1.");
  const [rows = lastRow + 1 - base, cols = lastColumn + 1 - base] = size;
  requirePlausible(rows, cols, table.rows);
  const [rowIndices, colIndices] = indices.map((list) => list.map((index) => index - base));
  const values =
    table.cols === 3
      ? table.column(2)
      : ComplexArray.from(table.column(2) as Float64Array, table.column(3) as Float64Array);
  return SparseMatrix.fromTriplets({ rows, cols, rowIndices, colIndices, values });
}

export function parseTable(text: Uint8Array, options: ReadOptions): Contents {
  const size =
    SIZE_COMMENT.exec(Buffer.from(text.subarray(0, 200)).toString())
      ?.slice(1)
      .map(Number) ?? [];
  if (size.length > 0 && /value\s*$/.test(Buffer.from(text.subarray(-20)).toString())) {
    requirePlausible(size[0], size[1], 0);
    return {
      A: SparseMatrix.fromTriplets({
        rows: size[0],
        cols: size[1],
        rowIndices: [],
        colIndices: [],
        values: [],
      }),
    };
  }
  const dialect = dialectOf(text);
  const { first, separator, decimalComma, labelled } = dialect;
  const { rows, cols, parts, data } = files.parseTable(
    text.subarray(first.start),
    first.number,
    separator,
    decimalComma,
    labelled,
  );
  const table = denseOf(rows, cols, data, fieldWithParts(parts));
  const indices = options.layout === "dense" || cols > 4 ? undefined : indicesOf(table);
  const layout = options.layout ?? layoutOf(table, indices, dialect);
  return { A: layout === "dense" ? table : fromTriplets(table, indices, size, options.indexBase) };
}

export function* formatCsv(A: Matrix): Generator<Uint8Array> {
  if (A instanceof SparseMatrix) {
    yield Buffer.from(`# ${A.rows} x ${A.cols}, indices from 1\nrow,column,value\n`);
    yield* entryLines(A, ",");
  } else {
    // Three columns could be taken for triplets, and a first row of 0, 1, … for a header.
    if (A.cols === 3 || (A.cols > 1 && A.rows === A.cols + 1)) yield Buffer.from("# dense\n");
    yield* rowLines(denseColumns(A, "A"), ",");
  }
}
