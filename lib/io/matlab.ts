// Level 5 MAT-files (save -v6 and -v7), as MathWorks' "MAT-File Format" describes them.
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { ComplexArray, pack, unpack } from "../matrix/vectors.js";
import { Cursor, latin1, type NumberType, sizeOf, startsWith } from "./binary.js";
import { inflate } from "./containers.js";
import { type Contents, chooseNamed, damaged, denseOf, requirePlausible } from "./contents.js";

const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};
const [ARRAY, COMPRESSED] = [14, 15];
const [STRUCT, SPARSE, LAST_NUMERIC] = [2, 5, 15];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];

export const isMatlab = (bytes: Uint8Array): boolean =>
  startsWith(bytes, "MATLAB") && (startsWith(bytes, "IM", 126) || startsWith(bytes, "MI", 126));

function element(cursor: Cursor): { type: number; body: Cursor } {
  const tag = cursor.number("u4", "a tag");
  // An element of up to four bytes has its length in the upper half of its tag.
  const short = tag > 0xffff;
  const length = short ? tag >>> 16 : cursor.number("u4", "a tag");
  const body = new Cursor(cursor.take(length, "an element"), cursor.bigEndian);
  if (tag !== COMPRESSED) cursor.take(Math.min(-(length + (short ? 4 : 0)) & 7, cursor.left), "padding");
  return { type: tag & 0xffff, body };
}

const rest = (cursor: Cursor): Uint8Array => cursor.take(cursor.left, "an element");

function numbers(cursor: Cursor, what: string): Float64Array {
  const { type, body } = element(cursor);
  const stored = NUMBER_TYPES[type];
  if (!stored) throw damaged(`expected numbers for ${what}, but found an element of type ${type}.`);
  return body.numbers(stored, Math.floor(body.left / sizeOf(stored)), what);
}

function parseNumeric(cursor: Cursor, flags: number, [rows, cols]: Float64Array): Matrix {
  const values = (count: number): { data: Float64Array; field: "real" | "complex" } => {
    const part = (): Float64Array => numbers(cursor, "values").subarray(0, count);
    const { data } = pack(flags & COMPLEX_FLAG ? ComplexArray.from(part(), part()) : part(), "values");
    return { data, field: flags & COMPLEX_FLAG ? "complex" : "real" };
  };
  if ((flags & 0xff) !== SPARSE) {
    requirePlausible(rows, cols, rows * cols);
    const { data, field } = values(Infinity);
    return denseOf(rows, cols, data, field);
  }
  // The arrays may have room for more entries than there are.
  const [indices, colPointers] = [numbers(cursor, "row indices"), numbers(cursor, "column pointers")];
  const rowIndices = indices.subarray(0, colPointers.at(-1));
  requirePlausible(rows, cols, rowIndices.length);
  // MATLAB tags the bytes of a logical matrix as doubles.
  const { data, field } =
    flags & LOGICAL_FLAG
      ? { data: rowIndices.map(() => 1), field: "real" as const }
      : values(rowIndices.length);
  return SparseMatrix.fromCsc({ rows, cols, colPointers, rowIndices, values: unpack(data, field) });
}

/** Lists a numeric matrix, or those among the fields of a struct, such as the Problem.A of SuiteSparse. */
function listArray(cursor: Cursor, found: Map<string, () => Matrix>, path?: string): void {
  if (cursor.left === 0) return;
  const [flags] = numbers(cursor, "flags");
  const kind = flags & 0xff;
  if (kind !== STRUCT && !(kind >= SPARSE && kind <= LAST_NUMERIC)) return;
  const shape = numbers(cursor, "dimensions");
  const ownName = latin1(rest(element(cursor).body));
  const name = path ?? ownName;
  if (kind !== STRUCT) {
    if (shape.length === 2 && name) found.set(name, () => parseNumeric(cursor, flags, shape));
  } else if (shape.every((size) => size === 1) && name.split(".").length < 4) {
    const [width] = numbers(cursor, "the length of field names");
    const names = latin1(rest(element(cursor).body));
    for (let at = 0; at < names.length && width >= 1; at += width) {
      listArray(element(cursor).body, found, `${name}.${names.slice(at, at + width).split("\0")[0]}`);
    }
  }
}

export function parseMatlab(bytes: Uint8Array, name: string | undefined): Contents {
  if (startsWith(bytes, "MATLAB 7.3"))
    throw damaged("it is a version 7.3 MAT-file, which is HDF5. Save it with -v7.");
  const cursor = new Cursor(bytes.subarray(128), startsWith(bytes, "MI", 126));
  const found = new Map<string, () => Matrix>();
  while (cursor.left > 0) {
    const outer = element(cursor);
    const { type, body } =
      outer.type === COMPRESSED ? element(new Cursor(inflate(rest(outer.body)), cursor.bigEndian)) : outer;
    if (type === ARRAY) listArray(body, found);
  }
  return chooseNamed(found, name);
}
