import { matrixFunction } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import { banded, randomBlock } from "../block/support.js";
import { diagonal, expectClose, T, t } from "../support/index.js";
import { byEigenvectors, expectAccurate } from "./support.js";

const HEAT = [-1, 2, -1];

test.each([
  [HEAT, -1],
  [HEAT, 30],
  [HEAT, -100],
  [HEAT, -1e4],
  [HEAT, -1e6],
  [[-1.02, 2, -0.98], -10],
  [[-1.02, 2, -0.98], -1e3],
  [[-1.001, 2, -0.999], -1e4],
  [[-1, 300, -1], -2],
])("exp of %j times %f agrees with a dense eigendecomposition", (entries, scale) => {
  for (const field of ["real", "complex"]) {
    const B = randomBlock(300, field === "real" ? 2 : 1, field);
    const exact = byEigenvectors(entries, (z) => Math.exp(scale * z), B);
    expectAccurate(matrixFunction("exp", banded(300, [-1, 0, 1], entries), B, { scale }), exact);
  }
});

test("a long oscillation", () => {
  const b = randomBlock(300, 1, "real").values;
  const result = matrixFunction("exp", banded(300, [-1, 0, 1], HEAT), b, { scale: { re: 0, im: -300 } });
  expectAccurate(
    result,
    byEigenvectors(HEAT, (z) => [Math.cos(300 * z), -Math.sin(300 * z)], b),
  );
});

test("a spectrum over eight decades, and a slow mode that is barely there", () => {
  const rates = Array.from({ length: 1000 }, (_, i) => -(10 ** (i / 125 - 2)));
  const b = randomBlock(1000, 1, "real").values;
  expectAccurate(
    matrixFunction("exp", diagonal(rates), b),
    b.map((v, i) => v * Math.exp(rates[i])),
  );
  const fast = rates.map((_, i) => (i ? -30 - i / 5 : -1));
  b[0] = 1e-5;
  expectAccurate(
    matrixFunction("exp", diagonal(fast), b),
    b.map((v, i) => v * Math.exp(fast[i])),
  );
});

/** exp(scale A) b by its series, in this many steps. */
function bySeries(A, b, scale, steps) {
  const sum = b.slice();
  for (let step = 0; step < steps; step++) {
    for (let [k, term] = [1, sum]; k < 32; k++) {
      term = A.multiply(term);
      for (let i = 0; i < sum.length; i++) {
        term[i] *= scale / steps / k;
        sum[i] += term[i];
      }
    }
  }
  return sum;
}

test("a large matrix, against the series in many short steps", () => {
  const { A, b } = convectionDiffusion3d(52);
  expectAccurate(matrixFunction("exp", A, b, { scale: -2, restart: 20 }), bySeries(A, b, -2, 4));
});

test("long vectors, whose basis is not orthogonal: drift, rotation and strong wind", () => {
  const n = 12_000;
  const b = randomBlock(n, 1, "real").values;
  for (const [offsets, entries] of [
    [
      [-1, 0],
      [40, -40],
    ],
    [
      [-1, 1],
      [30, -30],
    ],
    [
      [-110, -1, 0, 1, 110],
      [19, 15, -40, 5, 1],
    ],
    [
      [-7, 0, 2, 3],
      [20, -5, -15, 5],
    ],
  ]) {
    const A = banded(n, offsets, entries);
    expectAccurate(matrixFunction("exp", A, b), bySeries(A, b, 1, 20));
  }
});

test("a Jordan block, zero, and the ends of the range of doubles", () => {
  expectClose(
    matrixFunction(
      "exp",
      [
        [1, 1],
        [0, 1],
      ],
      [0, 1],
    ).x,
    [Math.E, Math.E],
    1e-14,
  );
  expectClose(matrixFunction("exp", T, t, { scale: 0 }).x, t, 1e-14);
  expectClose(matrixFunction("exp", [[800]], [1e-300]).x, [Math.exp(400) * 1e-300 * Math.exp(400)]);
  expect(matrixFunction("exp", T, t, { scale: -1e3 }).x.map(Math.abs)).toEqual(new Float64Array(3));
  expect(matrixFunction("exp", T, t, { scale: 1e3 }).status).toBe("non-finite");
});
