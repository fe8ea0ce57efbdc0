import { ComplexArray, DenseMatrix, gcrodr, gmres } from "krylov";
import { expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  generator,
  grid,
  norm,
  ones,
  randomVector,
  residualOf,
} from "../support/index.js";

const entries = [1e-3, 2e-3, 3e-3, ...Array.from({ length: 197 }, (_, i) => 1 + i / 10)];

test.each(["auto", "mgs", "householder"])(
  "finds the eigenvectors that stall GMRES, with %s",
  (orthogonalization) => {
    for (const A of [
      diagonal(entries),
      diagonal(
        ComplexArray.from(
          entries,
          entries.map((value, i) => (value * (i % 3)) / 4),
        ),
      ),
    ]) {
      const result = gcrodr(A, ones(200), { restart: 15, recycle: 3, orthogonalization });
      expect(residualOf(A, result.x, ones(200))).toBeLessThanOrEqual(1e-8);
      expect(result.iterations).toBeLessThan(gmres(A, ones(200), { restart: 18 }).iterations / 3);
      const U = result.recycledSpace;
      expect([U.rows, U.cols]).toEqual([200, 3]);
      const top = (column) => (column.data ? column.data.subarray(0, 6) : column.subarray(0, 3));
      for (let j = 0; j < 3; j++) expect(norm(top(U.column(j)))).toBeCloseTo(1, 6);
    }
  },
);

test("with nothing to recycle it is GMRES", () => {
  expectClose(gcrodr(grid(), ones(256), { recycle: 0 }).history, gmres(grid(), ones(256)).history);
});

test("a sequence takes at most 60 % of the products of GMRES with the same memory", () => {
  const random = generator();
  const products = { gcrodr: 0, gmres: 0 };
  let recycledSpace: DenseMatrix;
  for (let k = 0; k < 10; k++) {
    const [A, b] = [grid(0.01 + 0.001 * k, 48), randomVector(48 * 48, "real", random)];
    const counted = (name) => (x) => ++products[name] && A.multiply(x);
    const before = recycledSpace?.values.slice();
    const result = gcrodr(counted("gcrodr"), b, { recycledSpace });
    expect(recycledSpace?.values).toEqual(before);
    expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    recycledSpace = result.recycledSpace;
    gmres(counted("gmres"), b, { restart: 50 });
  }
  expect(products.gcrodr / products.gmres).toBeLessThanOrEqual(0.6);
});

test("a useless space does no harm, and an unused one comes back", () => {
  const values = [
    ...ones(256),
    ...ones(256),
    ...new Float64Array(256),
    ...ones(256).map((_, i) => 1e300 * (i % 2)),
  ];
  const recycledSpace = new DenseMatrix(256, 4, values);
  expect(gcrodr(grid(), ones(256), { recycledSpace }).converged).toBe(true);
  expect(gcrodr(grid(), grid().multiply(ones(256)), { recycledSpace })).toMatchObject({
    converged: true,
    iterations: 1,
  });
  expect(gcrodr(grid(), new Float64Array(256), { recycledSpace }).recycledSpace.cols).toBe(4);
  const swap = [
    [0, 1],
    [1, 0],
  ];
  expectClose(gcrodr(swap, [1, 0], { recycledSpace: new DenseMatrix(2, 1, [1, 0]) }).x, [0, 1]);
});

test("bad options are refused by name", () => {
  const call = (options) => () => gcrodr(grid(), ones(256), options);
  expectError(call({ recycle: 30 }), "invalid-argument", /less than restart/);
  expectError(
    call({ recycledSpace: new DenseMatrix(3, 1) }),
    "dimension-mismatch",
    /recycledSpace has 3 rows/,
  );
  expectError(
    call({ recycledSpace: new DenseMatrix(256, 1, new ComplexArray(256)) }),
    "invalid-argument",
    /complex/,
  );
  expectError(call({ recycledSpace: 5 }), "invalid-argument", /recycledSpace/);
});
