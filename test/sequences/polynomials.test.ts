// The examples of Ayachour's thesis, and identities.
import { biorthogonalPolynomials, extrapolate, orthogonalPolynomials, pade, qdTable } from "krylov/sequences";
import { expect, test } from "vitest";
import { expectError, generator } from "../support/index.js";
import { expectNear, list, sums, take } from "./support.js";

const dot = (a, b, shift = 0) => a.reduce((sum, entry, l) => sum + entry * b[l + shift], 0);
const sevenths = (i) => 0.9 ** i * (i % 7 === 0 ? 1 : 0.001);

test.each([
  [1, [1, 2, 0], [1, 2, 0, 0, 0, -1, -2], [1, 0, 0, 0, -0.6561]],
  [2, [1, 2, 0], [1, 2, 0, 0, 0, -1, -2], [1, 0.9, 0.81, 0.729, -2.6244]],
  [3, [1, 0, 0], [1, 0, 0, 0, 0, -1, 0], [1, 0.9, 0.81, -2.187, 0]],
  [undefined, [1, 0, 0], [1, 0, 0, 0, 0, -1, 0], [1, -0.9, 0, 0, 0]],
])("Padé approximants inside a block, variant %s", (variant, numerator, denominator, other) => {
  const series = list(40, (i) => (i === 0 ? 1 : i >= 5 && i % 4 === 1 ? 2 ** -((i - 5) / 4) : 0));
  const result = pade(series, 2, 6, { variant });
  expectNear([...result.numerator, ...result.denominator], [...numerator, ...denominator]);
  expect(result.regular).toBe(false);
  expectNear(pade(list(40, sevenths), 4, 4, { variant }).denominator, other, 1e-11);
});

test.each([1, 2, 3, undefined])("log(1 + t³) at 1, variant %s", (variant) => {
  const series = list(60, (i) => (i > 0 && i % 3 === 0 ? (-1) ** (i / 3 + 1) / (i / 3) : 0));
  expectNear(pade(series, 13, 12, { variant }).at(1), 0.69314642, 1e-8);
  expectNear(pade(series, 18, 17, { variant }).at(1), 0.6931471849621315);
  expectNear(pade(series.slice(0, 36), 18, 17, { variant }).at(1), 0.6931471849621315);
});

test("Padé approximants of exp, in any unit of t", () => {
  for (const unit of [1, 1e-6, 1e6]) {
    const series = list(17, (i) => list(i, (j) => unit / (j + 1)).reduce((all, factor) => all * factor, 1));
    expectNear(pade(series, 8, 8).at(1 / unit), Math.E);
    expectNear(pade(series, 2, 2).at(1 / unit), 19 / 7);
    expectNear(pade(series, 0, 3).at(1 / unit), 3, 1e-14);
  }
  expect(pade([1, 1, 1, 1, 1, 1, 1], 3, 3)).toMatchObject({ denominator: [1, -1, 0, 0], regular: false });
});

test("the epsilon algorithm crosses blocks", () => {
  const S = take(
    40,
    sums((n) => sevenths(n - 1)),
  );
  const tip = (terms, order, variant) => extrapolate(terms, { method: "ala-epsilon", order, variant })[0];
  for (const variant of [1, 2]) {
    expectNear(
      list(5, (k) => tip(S, k + 1, variant)),
      Array(5).fill(1.009),
      1e-14,
    );
    expectNear(tip(S, 6, variant), 0.9999745519928722);
    // The published error is 2e-12. What is left here is the rounding of the partial sums.
    expectNear(tip(S, 7, variant), 1.924882238575926, variant === 1 ? 2e-12 : 4e-12);
  }
  const leibniz = [
    0,
    ...take(
      110,
      sums((n) => (n % 5 === 1 ? (4 * (-1) ** ((n - 1) / 5)) / (0.4 * (n - 1) + 1) : 0)),
    ),
  ];
  expectNear(tip(leibniz, 11, 1), 3.142342342342343);
  expectNear(tip(leibniz, 46, 1), 3.14159265358981, 5e-15);
});

test("the variants agree, and are orthogonal, at every regular degree", () => {
  const random = generator(4);
  let longest = 0;
  for (let run = 0; run < 150; run++) {
    const moments = list(16, () => (random() < 0.3 ? Math.ceil(4 * random()) - 2.5 : 0));
    const [first, ...others] = [1, 2, 3].map((variant) => orthogonalPolynomials(moments, { variant }));
    for (const { last, first: start } of first.blocks) {
      const P = first.polynomials[last + 1];
      const size = Math.max(...P.map(Math.abs));
      expectNear(
        list(last + 1, (i) => dot(P, moments, i)),
        Array(last + 1).fill(0),
        1e-10 * size,
      );
      for (const other of others) expectNear(other.polynomials[last + 1], P, 1e-9 * size);
      longest = Math.max(longest, last - start + 1);
    }
  }
  expect(longest).toBeGreaterThan(5);
});

test("the moments of [−1, 1] give Legendre's polynomials", () => {
  const { polynomials } = orthogonalPolynomials(list(8, (i) => (i % 2 ? 0 : 2 / (i + 1))));
  expectNear(polynomials[4], [3 / 35, 0, -6 / 7, 0, 1]);
});

test("the qd table of exp has its closed form, and one with blocks obeys the sum rule", () => {
  const { q, e } = qdTable(
    list(10, (i) => 1 / list(i, (j) => j + 1).reduce((all, factor) => all * factor, 1)),
  );
  for (const [n, i] of [
    [0, 2],
    [1, 1],
    [2, 3],
  ]) {
    expectNear(
      [q[n][i], e[n][i]],
      [(n + i - 1) / ((n + 2 * i - 2) * (n + 2 * i - 1)), -i / ((n + 2 * i - 1) * (n + 2 * i))],
      1e-13,
    );
  }
  const blocked = qdTable(list(40, sevenths));
  for (const i of [2, 3])
    expectNear(blocked.e[1][i] + blocked.q[1][i + 1], blocked.q[0][i + 1] + blocked.e[0][i + 1], 1e-9);
  expectNear(qdTable(list(30, (i) => 3 ** i + 1)).q[26].slice(1, 2), [3], 1e-11);
});

test("biorthogonal polynomials make the moment matrix diagonal", () => {
  const random = generator(8);
  const L = list(5, () => list(5, () => random() - 0.5));
  const { polynomials, pivots, recurrence } = biorthogonalPolynomials(L);
  const partners = biorthogonalPolynomials(list(5, (j) => L.map((row) => row[j]))).polynomials;
  for (const [k, P] of polynomials.entries()) {
    expectNear(
      partners.map((Q) =>
        dot(
          Q,
          L.map((row) => dot(P, row)),
        ),
      ),
      list(5, (i) => (i === k ? pivots[k] : 0)),
      1e-13,
    );
    if (k < 4)
      expectNear(
        list(k + 2, (l) =>
          dot(
            recurrence[k],
            polynomials.map((R) => R[l] ?? 0),
          ),
        ),
        [0, ...P],
        1e-13,
      );
  }
  expect(
    biorthogonalPolynomials([
      [1, 2],
      [3, 4],
    ]).pivots,
  ).toEqual([1, -2]);
});

test("bad input is refused by name", () => {
  expectError(
    () =>
      biorthogonalPolynomials([
        [0, 1],
        [1, 0],
      ]),
    "singular",
    /order 1/,
  );
  expectError(() => biorthogonalPolynomials([[1, 1], [1]]), "dimension-mismatch", /moments\[1\]/);
  expectError(() => pade([1, 2], 1, 1), "dimension-mismatch", /3 are needed/);
  expectError(() => pade([1, 2], -1, 1), "invalid-argument", /^p must/);
  expectError(() => qdTable([1, Number.NaN]), "non-finite", /Entry 1 of coefficients/);
  expectError(() => orthogonalPolynomials("12"), "invalid-argument", /^moments/);
  expectError(() => extrapolate([1, 2, 3], { nodes: "aitken" }), "invalid-argument", /takes no nodes/);
  expectError(() => extrapolate([1, 2, 3], { method: "king", order: 4 }), "invalid-argument", /2 or 3/);
  expect(extrapolate([2, 2, 2, 2])).toEqual([2, 2]);
});
