import { MOST_ENTRIES } from "../checks.js";
import { KrylovError } from "../errors.js";
import { DenseMatrix, finiteColumns } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { type Field, unpack } from "../matrix/vectors.js";

/** What a file holds. */
export interface Contents {
  A: Matrix;
  /** A right-hand side, one to a column. */
  b?: DenseMatrix<Field> | undefined;
}

export interface ReadOptions {
  /** How to read plain text or CSV of three columns, where it could be either. */
  layout?: "dense" | "triplets" | undefined;
  /** Whether triplets count from 0 or 1, where the file does not show it. */
  indexBase?: 0 | 1 | undefined;
  /** The variable or array to read from a .mat or .npz file, or the member of an archive. */
  name?: string | undefined;
}

export function damaged(problem: string, line?: number, cause?: unknown): KrylovError {
  return new KrylovError(
    "invalid-file",
    line === undefined ? problem : `line ${line}: ${problem}`,
    cause ? { cause } : undefined,
  );
}

/** Empty rows cost memory but no bytes of a file, so this many are the most that a small file may claim. */
const FREE_DIMENSION = 2 ** 24;

/** Refuses, before anything is allocated, a size that a file with so few entries would not have. */
export function requirePlausible(rows: number, cols: number, entries: number, line?: number): void {
  if (![rows, cols, entries].every((size) => Number.isInteger(size) && size >= 0 && size <= MOST_ENTRIES)) {
    throw damaged(
      `${rows} × ${cols} with ${entries} entries is no possible size: each must be from 0 to ${MOST_ENTRIES}.`,
      line,
    );
  }
  if (Math.max(rows, cols) <= FREE_DIMENSION + 16 * entries) return;
  throw damaged(
    `it claims to be ${rows} × ${cols} with ${entries} entries. The limit is ${FREE_DIMENSION} rows or columns, plus 16 for each entry.`,
    line,
  );
}

export function denseOf(rows: number, cols: number, data: Float64Array, field: Field): DenseMatrix<Field> {
  const matrix = new DenseMatrix<Field>(rows, cols, unpack(data, field));
  finiteColumns(matrix, "the data");
  return matrix;
}

/** The matrix and right-hand side among the named arrays of a file. Only those chosen are read. */
export function chooseNamed(arrays: Map<string, () => Matrix>, name: string | undefined): Contents {
  const names = [...arrays.keys()];
  const find = (pattern: RegExp): string | undefined => names.find((known) => pattern.test(known));
  const chosen = name ?? (names.length === 1 ? names[0] : find(/(^|\.)A$/));
  const read = arrays.get(chosen ?? "");
  if (!read) {
    const listed = names.map((known) => JSON.stringify(known)).join(", ");
    throw damaged(
      names.length === 0
        ? "it holds no numeric matrix."
        : `it holds ${listed}. Choose one with the option "name".`,
    );
  }
  const A = read();
  const rightName = find(/(^|\.)(b|B|rhs)$/);
  const b = rightName === chosen ? undefined : arrays.get(rightName ?? "")?.();
  if (b?.rows === 1 && b.cols === A.rows)
    return { A, b: new DenseMatrix<Field>(A.rows, 1, DenseMatrix.from(b).values) };
  return { A, b: b?.rows === A.rows ? DenseMatrix.from(b) : undefined };
}
