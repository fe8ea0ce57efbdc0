import { ComplexArray, DenseMatrix, gmres, ilu0, QuaternionArray, SparseMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, generator, multiply, randomVector, T, t } from "../support/index.js";

const csr = {
  rows: 3,
  cols: 3,
  rowPointers: [0, 2, 5, 7],
  colIndices: [0, 1, 0, 1, 2, 1, 2],
  values: [4, 1, 2, 5, 1, 3, 6],
};
const triplets = {
  rows: 3,
  cols: 3,
  rowIndices: [2, 0, 0, 1, 1, 1, 2, 0],
  colIndices: [2, 0, 1, 0, 1, 2, 1, 0],
  values: [6, 7, 1, 2, 5, 1, 3, -3],
};
const columns = [4, 2, 0, 1, 5, 3, 0, 1, 6];

describe("every form gives the same matrix", () => {
  test.each(
    Object.entries({
      "unsorted rows": () =>
        SparseMatrix.fromCsr({ ...csr, colIndices: [1, 0, 2, 0, 1, 2, 1], values: [1, 4, 1, 2, 5, 6, 3] }),
      "repeated triplets": () => SparseMatrix.fromTriplets(triplets),
      columns: () =>
        SparseMatrix.fromCsc({
          rows: 3,
          cols: 3,
          colPointers: new BigInt64Array([0n, 2n, 5n, 7n]),
          rowIndices: new Uint8Array([1, 0, 0, 1, 2, 1, 2]),
          values: new Float32Array([2, 4, 1, 5, 3, 1, 6]),
        }),
      diagonals: () =>
        SparseMatrix.fromDiagonals({
          rows: 3,
          cols: 3,
          offsets: [1, 0, -1],
          diagonals: [1, [4, 5, 6], [2, 3]],
        }),
      rows: () => SparseMatrix.from(T),
      dense: () => SparseMatrix.from(new DenseMatrix(3, 3, columns)),
      "its own toCsr": () => SparseMatrix.fromCsr(SparseMatrix.from(T).toCsr()),
    }),
  )("%s", (_, make) => {
    const A = make();
    expect(A).toMatchObject({ rows: 3, cols: 3, field: "real", nonzeros: 7 });
    expect([...A.toCsr().colIndices]).toEqual(csr.colIndices);
    expect([...DenseMatrix.from(A).values]).toEqual(columns);
    const result = gmres(A, t, { preconditioner: ilu0(A), rtol: 1e-10 });
    expect(result.iterations).toBe(1);
    expectClose(result.x, [1, 2, 3]);
  });

  test("mathjs and ml-matrix", async () => {
    const [math, { Matrix }] = await Promise.all([import("mathjs"), import("ml-matrix")]);
    for (const source of [math.matrix(T), math.sparse(T), new Matrix(T)]) {
      expect([...SparseMatrix.from(source).toCsr().values]).toEqual(csr.values);
      expect([...DenseMatrix.from(source).values]).toEqual(columns);
      expectClose(gmres(source, t).x, [1, 2, 3]);
    }
    expect(DenseMatrix.from(math.sparse([[math.complex(1, 2), 0]])).get(0, 0)).toEqual({ re: 1, im: 2 });
  });
});

test("withValues takes the order and number that the constructor was given", () => {
  const A = SparseMatrix.fromTriplets(triplets);
  expect([...A.withValues([1, 2, 3, 4, 5, 6, 7, 8]).toCsr().values]).toEqual([10, 3, 4, 5, 6, 7, 1]);
  expect(A.withValues(ComplexArray.from(triplets.values, triplets.values)).toCsr().values.get(0)).toEqual({
    re: 4,
    im: 4,
  });
  expect([...A.toCsr().values]).toEqual(csr.values);
  expectError(() => A.withValues(csr.values), "dimension-mismatch", /values has 7 .* 8/);
});

test("a sparse matrix shares no memory with its caller", () => {
  const values = Float64Array.from(csr.values);
  const A = SparseMatrix.fromCsr({ ...csr, values });
  values.fill(0);
  A.toCsr().values.fill(0);
  expect([...A.multiply([1, 2, 3])]).toEqual(t);
});

test("dense entries and columns", () => {
  const A = DenseMatrix.from(T);
  expect(A.get(1, 0)).toBe(2);
  expect([...A.column(1)]).toEqual([1, 5, 3]);
  expect(new DenseMatrix(1, 1, QuaternionArray.from([1], [2], [3], [4])).get(0, 0)).toEqual({
    w: 1,
    x: 2,
    y: 3,
    z: 4,
  });
});

const fields = ["real", "complex", "quaternion"];
test.each(fields.flatMap((a) => fields.map((b) => [a, b])))(
  "a %s matrix times a %s vector",
  (matrixField, vectorField) => {
    const random = generator();
    const dense = new DenseMatrix(37, 21, randomVector(37 * 21, matrixField, random));
    const [x, y] = [randomVector(21, vectorField, random), randomVector(37, vectorField, random)];
    for (const A of [dense, SparseMatrix.from(dense)]) {
      expectClose(A.multiply(x), multiply(A, x), 1e-14);
      expectClose(A.multiplyAdjoint(y), multiply(A, y, true), 1e-14);
    }
  },
);

test("a product may overwrite its argument", () => {
  const x = Float64Array.of(1, 2, 3);
  expect(SparseMatrix.from(T).multiply(x, x)).toBe(x);
  expect([...x]).toEqual(t);
});

function detached() {
  const array = new Float64Array(7);
  structuredClone(array, { transfer: [array.buffer] });
  return array;
}

test.each([
  [{ colIndices: [0, 1, 0, 1, 3, 1, 2] }, "index-out-of-range", /colIndices\[4\] is 3/],
  [{ colIndices: [0, -1, 0, 1, 2, 1, 2] }, "index-out-of-range", /colIndices\[1\] is -1/],
  [{ colIndices: [0, 2 ** 32 + 1, 0, 1, 2, 1, 2] }, "index-out-of-range", /colIndices\[1\]/],
  [{ colIndices: [0, 0.5, 0, 1, 2, 1, 2] }, "invalid-argument", /colIndices\[1\] must be an integer/],
  [{ rowPointers: [0, 9, 5, 7] }, "invalid-argument", /rowPointers must not decrease/],
  [{ rowPointers: [1, 2, 5, 7] }, "invalid-argument", /rowPointers\[0\]/],
  [{ rowPointers: [0, 2, 5, 9] }, "dimension-mismatch", /rowPointers must end/],
  [{ rowPointers: [0, 7] }, "dimension-mismatch", /rowPointers has 2/],
  [{ values: [4, 1] }, "dimension-mismatch", /values has 2/],
  [{ values: [4, Number.NaN, 2, 5, 1, 3, 6] }, "non-finite", /Entry 1 of values/],
  [{ values: [4, "1", 2, 5, 1, 3, 6] }, "invalid-argument", /values\[1\]/],
  [{ values: detached() }, "invalid-argument", /values has a detached buffer/],
  [{ rows: -1 }, "invalid-argument", /^rows/],
  [{ cols: 2 ** 31 }, "invalid-argument", /^cols/],
  [{ colIndexes: [] }, "unknown-option", /"colIndices"/],
])("bad compressed rows are refused by name: %#", (change, code, message) => {
  expectError(() => SparseMatrix.fromCsr({ ...csr, ...change }), code, message);
});

test("other bad input is refused by name", () => {
  expectError(
    () => SparseMatrix.fromTriplets({ ...triplets, rows: 2 }),
    "index-out-of-range",
    /rowIndices\[0\]/,
  );
  expectError(
    () => SparseMatrix.fromTriplets({ ...triplets, values: triplets.values.map(() => 1e308) }),
    "non-finite",
    /row 0, column 0/,
  );
  expectError(() => SparseMatrix.from([[1, 2], [3]]), "dimension-mismatch", /Row 1/);
  expectError(() => SparseMatrix.from([[1, Infinity]]), "non-finite", /row 0, column 1/);
  expectError(() => SparseMatrix.from(T).multiply([1]), "dimension-mismatch", /x has 1/);
  expectError(() => new DenseMatrix(2, 2, [1]), "dimension-mismatch", /values has 1/);
  expectError(() => new DenseMatrix(2 ** 30, 2 ** 30), "out-of-memory", /MB/);
  expectError(() => DenseMatrix.from(T).get(3, 0), "index-out-of-range", /i is 3/);
  expectError(() => ComplexArray.from([1], [1, 2]), "dimension-mismatch", /im has 2/);
});
