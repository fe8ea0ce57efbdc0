import fc from "fast-check";
import {
  ComplexArray,
  csym,
  DenseMatrix,
  gmres,
  lu,
  QuaternionArray,
  rLinearGmres,
  SparseMatrix,
} from "krylov";
import { describe, expect, test } from "vitest";
import { diagonal, expectClose, expectError, generator, ones, residualOf } from "../support/index.js";
import {
  complexList,
  conjugate,
  denseCase,
  expectComplex,
  KAPPA,
  realForm,
  residual,
  spiral,
} from "./support.js";

const { b, ...matrices } = denseCase();
const ZERO = { re: 0, im: 0 };
const exact = { rtol: 1e-10, restart: Infinity };

describe("rLinearGmres", () => {
  test.each([
    ["general", KAPPA, 39, 5.020978e-3, [-0.23665559, 0.01682937], 42],
    ["symmetric", KAPPA, 33, 2.289036e-3, [-0.26882441, 0.18654088], 36],
    ["skew", KAPPA, 22, 4.079085e-5, [-0.23250511, -0.01144944], 22],
    ["shifted", ZERO, 45, 9.348489e-3, [-0.20364594, 0.25101731], 47],
  ])(
    "the dense %s case, by the full and the short recurrence",
    (name, kappa, steps, tenth, first, realSteps) => {
      const M = matrices[name];
      for (const structure of ["general", name === "shifted" ? "symmetric" : name, "auto"]) {
        const { x, iterations, history } = rLinearGmres(kappa, M, b, { ...exact, structure });
        expect(iterations).toBe(steps);
        expect(history[10] / tenth).toBeCloseTo(1, 5);
        expectComplex(x.get(0), first);
        expect(residual(kappa, M, x, b)).toBeLessThanOrEqual(1e-10);
      }
      expect(gmres(realForm(kappa, M), b.data, exact).iterations).toBe(realSteps);
    },
  );

  test("a short recurrence is found, and never restarts", () => {
    expect(rLinearGmres(0, matrices.shifted, b, { rtol: 1e-10, restart: 5 }).iterations).toBe(45);
  });

  test("with a skew M and no κ, steps that gain nothing are not stagnation", () => {
    const { history, x } = rLinearGmres(0, matrices.skew, b);
    expectClose(history.slice(1, 5), [1, 0.706273, 0.706273, 0.573225], 1e-6);
    expect(residual(ZERO, matrices.skew, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test("several values of κ cost the products of the hardest", () => {
    const kappas = [2, KAPPA, { re: 0, im: -1 }];
    let products = 0;
    const M = (x, y) => ++products && matrices.general.multiply(x, y);
    const results = rLinearGmres(kappas, M, b, exact);
    expect(products).toBeLessThanOrEqual(39 + 2 * kappas.length);
    for (const [k, kappa] of kappas.entries()) {
      const alone = rLinearGmres(kappa, matrices.general, b, exact);
      expect(results[k].iterations).toBe(alone.iterations);
      expectClose(results[k].x, alone.x, 1e-12);
    }
    expect(rLinearGmres([], M, b)).toEqual([]);
  });

  test("it agrees with a dense solve of the real form, at any scale, restart and start", () => {
    const cases = fc.record({
      n: fc.integer({ min: 1, max: 12 }),
      seed: fc.integer({ min: 1, max: 1e6 }),
      name: fc.constantFrom("general", "symmetric", "skew"),
      scale: fc.constantFrom(1, 2 ** -600, 2 ** 600),
      restart: fc.constantFrom(2, 30),
      orthogonalization: fc.constantFrom("auto", "mgs", "householder"),
      started: fc.boolean(),
      several: fc.boolean(),
    });
    const property = fc.property(cases, ({ n, seed, name, scale, started, several, ...options }) => {
      const { b: right, [name]: M } = denseCase(n, seed);
      const times = (x) => new ComplexArray(x.data.map((part) => part * scale));
      const kappas = [
        { re: 1.5, im: -1 },
        { re: 0, im: 2 },
      ].slice(0, several ? 2 : 1);
      const results = rLinearGmres(
        kappas.map(({ re, im }) => ({ re: re * scale, im: im * scale })),
        new DenseMatrix(n, n, times(M.values)),
        right,
        { ...options, rtol: 1e-12, x0: started && scale === 1 ? ones(n) : undefined },
      );
      for (const [k, kappa] of kappas.entries()) {
        expect(results[k].converged).toBe(true);
        expectClose(times(results[k].x), lu(realForm(kappa, M)).solve(right.data), 1e-10);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("real, zero and empty data", () => {
    expectClose(rLinearGmres(3, [[1]], ComplexArray.from([4], [4])).x, [1, 2]);
    expectClose(rLinearGmres(2, diagonal([0, 0]), [2, 4]).x, [1, 0, 2, 0]);
    expect(rLinearGmres(1, [[1]], [0])).toMatchObject({ converged: true, iterations: 0 });
    expect(rLinearGmres(1, [], []).x).toHaveLength(0);
  });

  test.each(["general", "symmetric"])("a singular operator is not called solved: %s", (structure) => {
    // z + conj(z) is real.
    const result = rLinearGmres(1, diagonal([1, 2]), ComplexArray.from([1, 1], [1, 1]), { structure });
    expect(result.status).toMatch(/singular|stagnated/);
    expect(result.relativeResidual).toBeGreaterThanOrEqual(0.5 - 1e-12);
    expect(result.relativeResidual).toBeLessThanOrEqual(1);
  });

  test("a consistent singular system is solved", () => {
    const right = ComplexArray.from([2, 3], [0, 1]);
    const { x, converged } = rLinearGmres(1, diagonal([1, 2]), right);
    expect(converged).toBe(true);
    expect(residual({ re: 1, im: 0 }, diagonal([1, 2]), x, right)).toBeLessThanOrEqual(1e-8);
    expectClose(rLinearGmres(1, [[1]], [2]).x, [1, 0]);
  });

  test.each([
    [[Number.NaN, [[1]], [1]], "invalid-argument", /^kappa/],
    [[1, [[1, 2]], [1]], "dimension-mismatch", /square/],
    [[1, [[1]], [1, 2]], "dimension-mismatch", /b has 2/],
    [[1, [[1]], QuaternionArray.from([1], [1], [1], [1])], "unsupported", /not quaternions/],
    [[1, [[1]], [1], { preconditioner: "jacobi" }], "unsupported", /no preconditioner/],
    [[1, matrices.general, b, { structure: "symmetric" }], "invalid-argument", /Mᵀ = M does not hold/],
    [[1, matrices.symmetric, b, { structure: "skew" }], "invalid-argument", /Mᵀ = −M does not hold/],
  ])("bad input is refused by name: %#", (args, code, message) => {
    expectError(() => rLinearGmres(...args), code, message);
  });
});

describe("csym", () => {
  test("the dense case takes 45 steps, and gives the conjugate of z", () => {
    const { x, iterations, history } = csym(matrices.shifted, b, { rtol: 1e-10 });
    expect(iterations).toBe(45);
    expect(history[10]).toBeCloseTo(9.348489e-3, 8);
    expectComplex(conjugate(x).get(0), [-0.20364594, 0.25101731]);
    expect(residualOf(matrices.shifted, x, b)).toBeLessThanOrEqual(1e-10);
  });

  const random = generator();
  const draws = Array.from({ length: 500 }, random);
  test.each([
    ["on the real line", () => 0, 1.320431e-3, 11, 36],
    ["on a turned line", () => 0.1, 1.320431e-3, 11, 63],
    ["on one turn", (l) => l, 6.002434e-3, 13, 65],
    ["on three turns", (l) => 3 * l, 6.711868e-2, 18, 72],
    ["on five turns", (l) => 5 * l, 2.164376e-1, 22, 73],
    ["moved off a turn", (l, j) => l + (j < 250 ? 1e-10 * draws[j] : 0), 6.002435e-3, 13, 109],
    ["at random angles", (_, j) => draws[j], 2.348959e-1, 66, 216],
    ["on two spirals", (l, j) => (j % 2 ? 2 * l : l), 1.733932e-1, 56, 210],
  ])("Huhtanen and Perämäki's nodes %s", (_, turns, tenth, early, late) => {
    const { history, iterations } = csym(diagonal(spiral(turns)), ones(500), { rtol: 1e-10 });
    expect(history[10] / tenth).toBeCloseTo(1, 5);
    expect(history.findIndex((value) => value <= 1e-3)).toBe(early);
    expect(Math.abs(iterations / late - 1)).toBeLessThan(0.1);
  });

  const n = 200;
  const sizes = Array.from({ length: n }, (_, i) => 4 + i * i);
  const A = SparseMatrix.fromDiagonals({
    rows: n,
    cols: n,
    offsets: [-1, 0, 1],
    diagonals: [ones(n - 1), complexList(n, (i) => [0.6 * sizes[i], 0.8 * sizes[i]]), ones(n - 1)],
  });

  test("a definite preconditioner saves steps, and history is still the residual", () => {
    const preconditioner = diagonal(sizes.map((size) => 1 / size));
    const { x, iterations, history } = csym(A, ones(n), { preconditioner });
    expect(iterations).toBeLessThan(20);
    expect(history.at(-1) / residualOf(A, x, ones(n))).toBeCloseTo(1, 4);
  });

  test("it says when the matrix or the preconditioner does not suit it", () => {
    expect(csym(matrices.general, b)).toMatchObject({
      status: "breakdown",
      message: expect.stringMatching(/Aᵀ = A/),
    });
    const preconditioner = diagonal(sizes.map((_, i) => (i % 3 ? 1 : -1)));
    expect(csym(A, ones(n), { preconditioner }).message).toMatch(/definite/);
    expectError(
      () => csym([[1]], QuaternionArray.from([1], [1], [1], [1])),
      "unsupported",
      /not quaternions/,
    );
  });
});
