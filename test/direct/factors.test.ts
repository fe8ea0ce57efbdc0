import {
  ComplexArray,
  cholesky,
  DenseMatrix,
  gmres,
  ldl,
  lu,
  QuaternionArray,
  qr,
  SparseMatrix,
} from "krylov";
import { describe, expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  generator,
  grid,
  multiply,
  norm,
  numbersOf,
  ones,
  randomVector,
  residualOf,
  T,
  t,
  vectorOf,
} from "../support/index.js";
import { FORMS, floating, scattered, times } from "./support.js";

const CASES = ["real", "complex"].flatMap((field) => Object.keys(FORMS).map((form) => [form, field]));

describe.each(CASES)("%s %s", (form, field) => {
  const as = FORMS[form];

  test.each([
    ["lu", lu, {}],
    ["qr", qr, {}],
    ["cholesky", cholesky, { hermitian: true, diagonal: 5 }],
    ["ldl", ldl, { hermitian: true, diagonal: 0.1 }],
    ["ldl without a diagonal", ldl, { hermitian: true }],
  ])("%s solves, and applies the inverse and its adjoint", (_, factorise, shape) => {
    const random = generator(7);
    for (const n of [1, 2, 3, 10, 37, 90]) {
      const A = scattered(n, n, field, random, shape);
      const [F, x] = [factorise(as(A)), randomVector(n, field, random)];
      const b = times(A, x);
      expect(residualOf(A, F.solve(b), b)).toBeLessThan(1e-14);
      expectClose(F.apply(b), x, 1e-7);
      expectClose(F.applyAdjoint(times(A, x, true)), x, 1e-7);
      expect(gmres(A, b, { preconditioner: F }).iterations).toBe(1);
    }
  });

  test("qr gives the least residual of a tall system and the least norm of a wide one", () => {
    const random = generator(3);
    const tall = scattered(40, 15, field, random);
    const b = randomVector(40, field, random);
    const image = multiply(tall, qr(as(tall)).solve(b));
    expectClose(multiply(tall, vectorOf(image, field), true), multiply(tall, b, true), 1e-13);
    const wide = scattered(15, 40, field, random);
    const shortest = times(wide, randomVector(15, field, random), true);
    expectClose(qr(as(wide)).solve(times(wide, shortest)), shortest, 1e-12);
  });

  test("the condition estimate is a near lower bound", () => {
    const A = scattered(30, 30, field, generator(5));
    const F = lu(as(A));
    const size = (entry) => (field === "real" ? Math.abs(entry) : Math.hypot(entry.re, entry.im));
    const indices = [...Array(30).keys()];
    const normOne = (M) =>
      Math.max(...indices.map((j) => indices.reduce((sum, i) => sum + size(M.get(i, j)), 0)));
    const exact = normOne(DenseMatrix.from(A)) * normOne(F.solve(DenseMatrix.from(diagonal(ones(30)))));
    expect(F.condition()).toBeLessThanOrEqual(exact * (1 + 1e-9));
    expect(F.condition()).toBeGreaterThan(exact / 3);
  });

  test.each([lu, qr, cholesky, ldl])("refresh takes new values, or a new pattern: %o", (factorise) => {
    const random = generator(11);
    const [A, other] = [0, 1].map(() => scattered(25, 25, field, random, { hermitian: true, diagonal: 5 }));
    const csr = A.toCsr();
    const tripled = SparseMatrix.fromCsr({
      ...csr,
      values: vectorOf(
        numbersOf(csr.values).map((v) => 3 * v),
        field,
      ),
    });
    const [F, x] = [factorise(as(A)), randomVector(25, field, random)];
    for (const B of [tripled, other]) expectClose(F.refresh(as(B)).solve(times(B, x)), x, 1e-13);
    expectClose(F.solve(times(A, x)), x, 1e-13);
    expectError(() => F.refresh(T), "dimension-mismatch", /3 × 3.* 25 × 25/);
  });
});

describe.each(Object.entries(FORMS))("a singular %s matrix is reported", (_, as) => {
  const from = (rows) => as(SparseMatrix.from(rows));

  test.each([lu, qr])("by %o, with its place", (factorise) => {
    expectError(
      () =>
        factorise(
          from([
            [1, 0, 2],
            [3, 0, 4],
            [5, 0, 7],
          ]),
        ),
      "singular",
      /column 1/,
    );
    expectError(
      () =>
        factorise(
          from([
            [1, 2, 0],
            [2, 4, 0],
            [0, 0, 1],
          ]),
        ),
      "singular",
      /column [01]/,
    );
    expectError(
      () =>
        factorise(
          from([
            [0.1, 0.2, 0.3],
            [0.4, 0.5, 0.6],
            [0.7, 0.8, 0.9],
          ]),
        ),
      "singular",
      /column \d/,
    );
    expectError(
      () =>
        factorise(
          from([
            [0, 0],
            [0, 0],
          ]),
        ),
      "singular",
      /(row|column) 0/,
    );
    expectError(
      () =>
        factorise(
          from([
            [1, 1, 1],
            [1, 0, 0],
            [1, 0, 0],
          ]),
        ),
      "singular",
      /(row|column) [12]/,
    );
  });

  test.each([lu, qr, ldl])("by %o, when only rounding hides it", (factorise) => {
    expectError(() => factorise(as(floating(12))), "singular", /column \d+/);
  });

  test("unless that is allowed", () => {
    const nearly = from([
      [1, 1],
      [1, 1 + 2 ** -52],
    ]);
    expectError(() => lu(nearly), "singular", /working precision/);
    expect([...lu(nearly, { allowNearlySingular: true }).solve([0, 2 ** -52])]).toEqual([-1, 1]);
  });

  test("but a badly scaled one is not", () => {
    expectClose(
      lu(
        from([
          [1e-200, 2e-200],
          [3e100, 1e100],
        ]),
      ).solve([5e-200, 5e100]),
      [1, 2],
      1e-15,
    );
  });

  test("and so is an indefinite or unsymmetric one, by cholesky", () => {
    expectError(
      () =>
        cholesky(
          from([
            [2, 0],
            [0, -1],
          ]),
        ),
      "not-positive-definite",
      /row 1/,
    );
    expectError(() => cholesky(from(T)), "invalid-argument", /entry \(0, 1\).*Use lu/);
  });
});

test("the dense factors multiply to the matrix", () => {
  expectClose(
    cholesky([
      [4, 12, -16],
      [12, 37, -43],
      [-16, -43, 98],
    ]).L.values,
    [2, 6, -8, 0, 1, 5, 0, 0, 3],
    1e-14,
  );
  for (const field of ["real", "complex"]) {
    const random = generator(2);
    const A = scattered(20, 20, field, random, { hermitian: true });
    const { L, D, permutation } = ldl(DenseMatrix.from(A));
    const parts = field === "real" ? 1 : 2;
    const permuted = (v) =>
      [...permutation].flatMap((i) => [...numbersOf(v).slice(parts * i, parts * (i + 1))]);
    const x = randomVector(20, field, random);
    expectClose(
      times(L, times(D, times(L, vectorOf(permuted(x), field), true))),
      permuted(times(A, x)),
      1e-13,
    );
  }
  expectError(() => cholesky(grid(0)).L, "unsupported", /dense/);
});

test.each(["amd", "colamd", "rcm", "natural"])("lu in the order %s", (ordering) => {
  expect(residualOf(grid(), lu(grid(), { ordering }).solve(ones(256)), ones(256))).toBeLessThan(1e-14);
});

test("refinement repairs the growth of partial pivoting", () => {
  const n = 45;
  const A = Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => (i === j || j === n - 1 ? 1 : j < i ? -1 : 0)),
  );
  const [F, b] = [lu(A), randomVector(n, "real", generator())];
  expect(residualOf(A, F.solve(b, { refinements: 0 }), b)).toBeGreaterThan(1e-8);
  expect(residualOf(A, F.solve(b), b)).toBeLessThan(1e-14);
});

test("a factor takes wider fields and several columns, and outlives its matrix", () => {
  const A = SparseMatrix.from(T);
  const F = lu(A);
  A.dispose();
  expectClose(F.solve(ComplexArray.from(t, [4, 2, 0])), [1, 1, 2, 0, 3, 0]);
  expect(norm(F.solve(QuaternionArray.from(t, t, t, t)))).toBeCloseTo(2 * Math.sqrt(14), 12);
  expectClose(F.solve(new DenseMatrix(3, 2, [...t, 4, 2, 0])).values, [1, 2, 3, 1, 0, 0]);
  expect(lu([]).solve([])).toEqual(new Float64Array(0));
  expectError(() => F.solve([1, 2]), "dimension-mismatch", /b has 2 entries/);
  expectError(() => F.solve([1, 2, Number.NaN]), "non-finite", /Entry 2/);
  expectError(() => lu([[1, 2]]), "dimension-mismatch", /square/);
  F.dispose();
  expectError(() => F.solve(t), "disposed", /disposed/);
});

test("tiny random patterns are solved or refused, never wrong", () => {
  const random = generator(9);
  let solved = 0;
  for (let trial = 0; trial < 600; trial++) {
    const n = 1 + (trial % 7);
    const A = SparseMatrix.from(
      Array.from({ length: n }, () =>
        Array.from({ length: n }, () => (random() < 0.45 ? Math.ceil(3 * random()) : 0)),
      ),
    );
    const verdicts = [lu, qr].flatMap((factorise) =>
      Object.values(FORMS).map((as) => {
        try {
          return residualOf(A, factorise(as(A)).solve(ones(n)), ones(n)) < 1e-12;
        } catch (error) {
          return error.code;
        }
      }),
    );
    expect(verdicts).toEqual(Array(4).fill(verdicts[0] === true ? true : "singular"));
    solved += Number(verdicts[0] === true);
  }
  expect(solved).toBeGreaterThan(150);
});

test.each(["real", "complex"])("large %s fronts, with row exchanges in them", (field) => {
  const random = generator(13);
  for (const [factorise, shape] of [
    [lu, {}],
    [lu, { diagonal: 0.3 }],
    [cholesky, { hermitian: true, diagonal: 5 }],
    [ldl, { hermitian: true, diagonal: 0.5 }],
  ]) {
    const [A, x] = [scattered(700, 700, field, random, shape), randomVector(700, field, random)];
    const F = factorise(A);
    expectClose(F.apply(times(A, x)), x, 1e-7);
    expectClose(F.applyAdjoint(times(A, x, true)), x, 1e-7);
  }
});
