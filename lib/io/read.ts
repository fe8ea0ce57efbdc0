import { type Check, type Checks, integer, oneOf, optional, readOptions, string } from "../checks.js";
import { DenseMatrix } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import type { Vector } from "../matrix/vectors.js";
import { type Contents, damaged, type ReadOptions } from "./contents.js";
import { parseContents } from "./formats.js";
import { parseSource, type Source } from "./source.js";

type FileField = "real" | "complex";

/** A matrix with the right-hand side that its file holds, if it holds one. */
export interface StoredSystem {
  A: Matrix<FileField>;
  /** A DenseMatrix if there are several. */
  b: Vector<FileField> | DenseMatrix<FileField> | undefined;
}

const CHECKS: Checks<ReadOptions> = {
  layout: optional(oneOf(["dense", "triplets"])),
  indexBase: optional(integer(0, 1) as Check<0 | 1>),
  name: optional(string),
};

function read<T>(source: unknown, options: unknown, caller: string, use: (contents: Contents) => T): T {
  const settings = readOptions(CHECKS, options, caller);
  return parseSource(source, (bytes) => use(parseContents(bytes, settings)));
}

/**
 * Reads a matrix, telling the format from the content: Matrix Market, Harwell-Boeing, Rutherford-Boeing,
 * .npy, .npz, .mat, PETSc, text or CSV; gzipped or in an archive too. It is sparse if the file is.
 */
export function readMatrix(source: Source, options?: ReadOptions): Matrix<FileField> {
  return read(source, options, "readMatrix", ({ A }) => A as Matrix<FileField>);
}

/** As `readMatrix`, with the right-hand side. */
export function readSystem(source: Source, options?: ReadOptions): StoredSystem {
  return read(
    source,
    options,
    "readSystem",
    ({ A, b }) => ({ A, b: b?.cols === 1 ? b.values : b }) as StoredSystem,
  );
}

/** Reads a file that holds one column or one row, or the right-hand side of one that holds a system. */
export function readVector(source: Source, options?: ReadOptions): Vector<FileField> {
  return read(source, options, "readVector", ({ A, b }) => {
    const vector = b?.cols === 1 ? b : A;
    if (vector.rows === 1 || vector.cols === 1) return DenseMatrix.from(vector).values as Vector<FileField>;
    const advice = A.cols === 2 ? " If its commas mark decimals, save it with points." : "";
    throw damaged(`expected a vector, but found a ${A.rows} × ${A.cols} matrix.${advice}`);
  });
}
