import { DenseMatrix, matrixFunction } from "krylov";
import * as promises from "krylov/promises";
import { expect, test } from "vitest";
import {
  banded,
  complexBand,
  cycles,
  expectFirstAt,
  expectNear,
  fromColumns,
  PRODUCTS,
  randomBlock,
  SMALL_CASE,
  small,
  spectrum,
} from "../block/support.js";
import { diagonal, expectClose, expectError, multiply, relativeDistance, T, t } from "../support/index.js";
import { byEigenvectors, errorOf, expectAccurate } from "./support.js";

const { A, B } = small;
const times = (f) => B.values.map((b, k) => b * f(spectrum[k % 200]));

test.each(SMALL_CASE)("the small case by %s, %s", (method, product, _0, _1, _2, first, count) => {
  const errorAt = (f, C, exact) => (k) =>
    errorOf(matrixFunction(f, A, C, { ...cycles(k, method, product), method }), exact);
  const root = errorAt(
    "invSqrt",
    B,
    times((z) => z ** -0.5),
  );
  expectNear(root(1), first);
  expectFirstAt(count, root);
  // log(1 + z)/z times B.
  expectFirstAt(
    4,
    errorAt(
      "log1p",
      new DenseMatrix(
        200,
        4,
        times((z) => 1 / z),
      ),
      times((z) => Math.log1p(z) / z),
    ),
  );
});

const decay = ({ re, im }) => ({ re: Math.exp(-re) * Math.cos(im), im: -Math.exp(-re) * Math.sin(im) });

test("a caller's function on a caller's circle", () => {
  const options = {
    restart: 5,
    maxIterations: 20,
    rtol: 0,
    innerProduct: "classical",
    contour: { center: 5, radius: 8 },
  };
  expectNear(
    errorOf(
      matrixFunction(decay, A, B, options),
      times((z) => Math.exp(-z)),
    ),
    6e-12,
    0.1,
  );
  expect(matrixFunction(decay, complexBand(200), B, { contour: { center: 0, radius: 1 } }).status).toBe(
    "breakdown",
  );
});

const reciprocal = ({ re, im }) => ({ re: re / (re * re + im * im), im: -im / (re * re + im * im) });
const FUNCTIONS = [
  ["sqrt", Math.sqrt],
  ["invSqrt", (z) => z ** -0.5],
  ["log1p", Math.log1p],
  ...[-2.5, -1, -0.999, -0.01, 0, 0.3, 1.5, 2].map((power) => [{ power }, (z) => z ** power]),
  [decay, (z) => Math.exp(-z)],
  [reciprocal, (z) => 1 / z],
];

test.each(FUNCTIONS)("%o agrees with a dense eigendecomposition", (f, scalar) => {
  for (const [entries, field, innerProduct] of [
    [[-1, 2.05, -1], "real", "loop"],
    [[-1.05, 2.1, -0.95], "complex", "classical"],
    [[-1.05, 2.1, -0.95], "real", "global"],
  ]) {
    const C = randomBlock(100, 2, field);
    expectAccurate(
      matrixFunction(f, banded(100, [-1, 0, 1], entries), C, { restart: 10, innerProduct }),
      byEigenvectors(entries, scalar, C),
    );
  }
});

test("sign, a scale, and a spectrum over five decades", () => {
  const values = spectrum.map((z, i) => (i % 2 ? z + 1 : -z - 1));
  expectAccurate(
    matrixFunction("sign", diagonal(values), B),
    B.values.map((b, k) => b * Math.sign(values[k % 200])),
  );
  for (const scale of [1e-100, 1e100])
    expectAccurate(
      matrixFunction("sqrt", A, B, { scale }),
      times((z) => Math.sqrt(scale * z)),
    );
  const wide = spectrum.map((_, i) => 10 ** (i / 40));
  const b = B.column(0);
  expectAccurate(
    matrixFunction("invSqrt", diagonal(wide), b, { rtol: 1e-6, restart: 60 }),
    b.map((v, i) => v / Math.sqrt(wide[i])),
    1e-6,
  );
});

test("high negative powers of an ill-conditioned matrix", () => {
  const wide = spectrum.map((_, i) => 10 ** (i / 50 - 2));
  const b = B.column(0);
  for (const power of [-1.5, -4]) {
    expectAccurate(
      matrixFunction({ power }, diagonal(wide), b),
      b.map((v, i) => v * wide[i] ** power),
    );
  }
  expectAccurate(
    matrixFunction({ power: -2 }, A, B, { scale: -1 }),
    times((z) => z ** -2),
  );
});

test("the square root of a complex matrix, twice, is the matrix", () => {
  const [M, b] = [complexBand(150), randomBlock(150, 1, "complex").values];
  const root = (x) => matrixFunction("sqrt", M, x, { restart: 6, rtol: 1e-11 }).x;
  expectClose(root(root(b)), multiply(M, b), 1e-10);
});

test.each(PRODUCTS)("zero, repeated and tiny columns, %s", (innerProduct) => {
  const b = B.column(0);
  const C = fromColumns([b, b.map(() => 0), b, B.column(1).map((v) => 1e-200 * v)]);
  const { x, converged } = matrixFunction("invSqrt", A, C, { innerProduct });
  expect(converged).toBe(true);
  for (let j = 0; j < 4; j++)
    expectClose(
      x.column(j),
      C.column(j).map((v, i) => v / Math.sqrt(spectrum[i])),
      1e-8,
    );
});

test("small matrices are exact: singular ones, and functions that are not analytic", () => {
  expectClose(
    matrixFunction(
      "sqrt",
      [
        [1, -1],
        [-1, 1],
      ],
      [1, 0],
    ).x,
    [Math.SQRT1_2, -Math.SQRT1_2],
  );
  expectClose(
    matrixFunction(
      "sqrt",
      [
        [4, 1],
        [0, 4],
      ],
      [0, 1],
    ).x,
    [0.25, 2],
  );
  expectClose(matrixFunction(({ re }) => Math.abs(re), diagonal([-2, 1, 3]), [1, 1, 1]).x, [2, 1, 3]);
  expectClose(matrixFunction({ power: -1 }, T, t).x, [1, 2, 3]);
});

test("failures are reported", () => {
  expect(matrixFunction("invSqrt", A, B, { scale: -1 })).toMatchObject({
    status: "breakdown",
    message: expect.stringMatching(/negative axis/),
  });
  expect(matrixFunction("invSqrt", A, B, { rtol: 1e-20 }).status).toBe("stagnated");
  for (const f of ["exp", "sqrt", "invSqrt"]) {
    expect(matrixFunction(f, (x) => x.fill(Number.NaN), B).status).toBe("non-finite");
    for (const maxIterations of [0, 7]) {
      const cut = matrixFunction(f, A, B, { maxIterations, restart: 3 });
      expect([cut.status, cut.iterations, cut.errorEstimate > 1e-8]).toEqual([
        "max-iterations",
        maxIterations,
        true,
      ]);
    }
    expect(() => matrixFunction(f, A, B, { signal: AbortSignal.abort() })).toThrow(/aborted/);
  }
  expectError(() => matrixFunction("sqr", T, t), "invalid-argument", /Did you mean "sqrt"/);
  expectError(() => matrixFunction(() => "1", T, t), "invalid-argument", /The result of f/);
  expectError(
    () => matrixFunction(({ re, im }) => ({ re: -im, im: re }), T, t),
    "invalid-argument",
    /Pass a complex B/,
  );
});

test("through krylov/promises", async () => {
  for (const f of ["exp", { power: 0.25 }, decay]) {
    expect(relativeDistance((await promises.matrixFunction(f, T, t)).x, matrixFunction(f, T, t).x)).toBe(0);
  }
});

test.each([[{ power: -1 }], [{ power: -2 }], ["invSqrt"]])(
  "%j of a singular matrix does not converge",
  (f) => {
    const neumann = [
      [2, -1, -1, 0],
      [-1, 2, 0, -1],
      [-1, 0, 2, -1],
      [0, -1, -1, 2],
    ];
    const b = [0, 1, 2, 3].map((i) => 1 + Math.sin(i * i));
    expect(matrixFunction(f, neumann, b).converged).toBe(false);
    expect(
      matrixFunction(
        f,
        [
          [1, 1],
          [1, 1],
        ],
        [1, 2],
      ).converged,
    ).toBe(false);
  },
);

test("a Jordan block at zero has no square root", () => {
  expect(
    matrixFunction(
      "sqrt",
      [
        [0, 1],
        [0, 0],
      ],
      [1, 2],
    ).status,
  ).toBe("breakdown");
});
