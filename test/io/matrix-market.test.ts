import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DenseMatrix, readMatrix, readVector, SparseMatrix, writeMatrix, writeVector } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import { expectError, generator, numbersOf, PARTS, scratch, vectorOf } from "../support/index.js";

const file = (text) => Buffer.from(text.replace("MM", "%%MatrixMarket matrix").replaceAll("/", "\n"));

test.each([
  ["MM array real skew-symmetric/3 3/1/2/3", [0, 1, 2, -1, 0, 3, -2, -3, 0]],
  ["MM array integer symmetric/2 2/1/2/3", [1, 2, 2, 3]],
  ["MM array complex hermitian/2 2/1 0/2 5/3 0", [1, 0, 2, 5, 2, -5, 3, 0]],
  ["MM array real general/% note/2 1/1/2/", [1, 2]],
  ["MM coordinate pattern symmetric/2 2 1/2 1", [0, 1, 1, 0]],
  ["MM coordinate real skew-symmetric/2 2 1/2 1 4", [0, 4, -4, 0]],
  ["MM coordinate complex symmetric/2 2 1/1 2 1 2", [0, 0, 1, 2, 1, 2, 0, 0]],
  ["MM coordinate complex hermitian/2 2 1/2 1 1 2", [0, 0, 1, 2, 1, -2, 0, 0]],
  ["  MM COORDINATE Real general//2 2 2//1 1 3.\r/2\t2 -2.5E-1", [3, 0, 0, -0.25]],
  [
    "MM array real general/5 1/1.23456789012345678901234567890/1.5D+00/+2/1.5-100/1e-999",
    [1.2345678901234567, 1.5, 2, 1.5e-100, 0],
  ],
])("%s", (text, columns) => {
  for (const bytes of [file(text), gzipSync(file(text))]) {
    expect([...numbersOf(DenseMatrix.from(readMatrix(bytes)).values)]).toEqual(columns);
  }
});

test.each([
  ["MM coordinate real general/2 2 3/1 1 1/2 2 1", /3 entries declared, 2 found/],
  ["MM coordinate real general/2 2 2000000000/1 1 1", /2000000000 entries declared, 1 found/],
  ["MM array real general/2000000000 2000000000/1", /declared, 1 found/],
  ["MM coordinate real general/2 2 1/1 1 1/2 2 1", /line 4: more entries/],
  ["MM coordinate real general/2 2 1/0 1 1", /line 3: .*row index from 1 to 2/],
  ["MM coordinate real general/2 2 1/1 1 nan", /line 3: .*finite number/],
  ["MM coordinate real general/2 2 1/1 1 1 2", /line 3: .*end of the line/],
  ["MM coordinate real symmetric/2 2 2/1 2 1/2 1 1", /line 4: .*both sides/],
  ["MM coordinate real general/2 2", /line 2: /],
  ["MM coordinate real lopsided/2 2 0", /line 1: .*lopsided/],
])("refuses %s", (text, message) => {
  expectError(() => readMatrix(file(text)), "invalid-file", message);
});

test.each(["real", "complex"])("what is written reads back exactly: %s", (field) => {
  const [random, folder] = [generator(), scratch()];
  const values = vectorOf(
    Array.from({ length: 12 * PARTS[field] }, () => (random() - 0.5) * 10 ** (600 * random() - 300)),
    field,
  );
  const dense = new DenseMatrix(3, 4, values);
  for (const path of [join(folder, "a.mtx"), join(folder, "a.mtx.gz")]) {
    for (const A of [dense, SparseMatrix.from(dense)]) {
      writeMatrix(path, A);
      expect(DenseMatrix.from(readMatrix(path))).toEqual(dense);
    }
    writeVector(path, values);
    expect(readVector(path)).toEqual(values);
  }
});

test("a file that is large enough for several threads reads back exactly", () => {
  const [path, { A }] = [join(scratch(), "large.mtx"), convectionDiffusion3d(40)];
  writeMatrix(path, A);
  expect(statSync(path).size).toBeGreaterThan(2 ** 22);
  const bytesOf = (M) =>
    ["rowPointers", "colIndices", "values"].map((part) => Buffer.from(M.toCsr()[part].buffer));
  expect(Buffer.concat(bytesOf(readMatrix(path))).equals(Buffer.concat(bytesOf(A)))).toBe(true);
});

test("a failed write leaves the old file, and a missing file is named", () => {
  const folder = scratch();
  const path = join(folder, "x.mtx");
  writeVector(path, [1]);
  const before = readFileSync(path, "utf8");
  expectError(() => writeMatrix(path, [[Number.NaN]]), "non-finite", /row 0/);
  expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual([before, ["x.mtx"]]);
  expectError(() => readMatrix(join(folder, "none.mtx")), "file-access", /none\.mtx/);
});

test("decimals of any length are rounded as JavaScript rounds them", () => {
  const random = generator();
  const digits = (count) => Array.from({ length: count }, () => Math.floor(10 * random())).join("");
  const words = ["-0", "9007199254740993", "18446744073709551617", "5.", ".5", "1.5e3"];
  for (let k = 0; k < 5000; k++) words.push(`${k % 2 ? "-" : ""}${digits(1 + (k % 7))}.${digits(k % 23)}`);
  const text = `%%MatrixMarket matrix array real general\n${words.length} 1\n${words.join("\n")}`;
  expect(readMatrix(Buffer.from(text)).values).toEqual(Float64Array.from(words, Number));
});
