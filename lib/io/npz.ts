// A zip archive of .npy files: a sparse matrix as scipy.sparse.save_npz writes it, or named dense arrays.
import { zipSync } from "fflate";
import { KrylovError } from "../errors.js";
import { denseColumns } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { type Field, PARTS, pack, unpack } from "../matrix/vectors.js";
import { type Contents, chooseNamed, damaged, requirePlausible } from "./contents.js";
import { formatNpy, NPY_TYPES, parseNpy, parseNpyNumbers, parseNpyString } from "./npy.js";

type Members = Map<string, () => Uint8Array>;

function parseSparse(members: Members): SparseMatrix<Field> {
  const member = (name: string): Uint8Array => {
    const read = members.get(`${name}.npy`);
    if (read) return read();
    throw damaged(`expected an array "${name}" in it.`);
  };
  const numbers = (name: string): Float64Array => parseNpyNumbers(member(name)).data;
  const format = parseNpyString(member("format"));
  const { data, field, shape, byColumns } = parseNpyNumbers(member("data"));
  const [rows, cols] = numbers("shape");
  requirePlausible(rows, cols, data.length / PARTS[field]);
  const common = { rows, cols, values: unpack(data, field) };
  if (format === "csr")
    return SparseMatrix.fromCsr({
      ...common,
      rowPointers: numbers("indptr"),
      colIndices: numbers("indices"),
    });
  if (format === "csc")
    return SparseMatrix.fromCsc({
      ...common,
      colPointers: numbers("indptr"),
      rowIndices: numbers("indices"),
    });
  if (format === "coo")
    return SparseMatrix.fromTriplets({ ...common, rowIndices: numbers("row"), colIndices: numbers("col") });
  if (format !== "dia" || byColumns || shape[1] < cols)
    throw damaged(`it holds a sparse matrix in the form ${JSON.stringify(format)}. Save A.tocsr() instead.`);
  // Each diagonal is stored by the columns of its entries, and padded to the width of the matrix.
  const offsets = numbers("offsets");
  if (offsets.length !== shape[0]) throw damaged("it has not one offset for each diagonal.");
  const diagonals = Array.from(offsets, (offset, d) => {
    const [first, end] = [Math.max(offset, 0), Math.min(cols, rows + offset)].map(
      (j) => (d * shape[1] + j) * PARTS[field],
    );
    return unpack(data.subarray(first, end), field);
  });
  return SparseMatrix.fromDiagonals({ rows, cols, offsets, diagonals });
}

export function parseNpz(members: Members, name: string | undefined): Contents {
  if (members.has("format.npy") && members.has("shape.npy")) return { A: parseSparse(members) };
  return chooseNamed(
    new Map([...members].map(([file, read]) => [file.replace(/\.npy$/, ""), () => parseNpy(read())])),
    name,
  );
}

function sparseArrays(A: SparseMatrix<Field>): Record<string, Uint8Array[]> {
  const { rowPointers, colIndices, values } = A.toCsr();
  return {
    format: formatNpy("|S3", [], Buffer.from("csr")),
    shape: formatNpy("<i4", [2], Int32Array.of(A.rows, A.cols)),
    indptr: formatNpy("<i4", [rowPointers.length], rowPointers),
    indices: formatNpy("<i4", [A.nonzeros], colIndices),
    data: formatNpy(NPY_TYPES[A.field], [A.nonzeros], pack(values, "values").data),
  };
}

/** A dense matrix is the one array "arr_0", of this `shape`. */
export function formatNpz(A: Matrix, shape: number[]): Uint8Array[] {
  const arrays =
    A instanceof SparseMatrix
      ? sparseArrays(A)
      : { arr_0: formatNpy(NPY_TYPES[A.field], shape, denseColumns(A, "A").data) };
  if (
    Object.values(arrays)
      .flat()
      .reduce((sum, piece) => sum + piece.length, 0) > 4e9
  ) {
    throw new KrylovError(
      "too-large",
      "A .npz file can hold at most 4 GB. Write Matrix Market or .npy instead.",
    );
  }
  return [
    zipSync(
      Object.fromEntries(
        Object.entries(arrays).map(([name, pieces]) => [`${name}.npy`, Buffer.concat(pieces)]),
      ),
      { level: 0 },
    ),
  ];
}
