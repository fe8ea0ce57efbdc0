import { findRoot, fixedPoint } from "krylov/sequences";
import { expect, test } from "vitest";
import { expectError, generator } from "../support/index.js";
import { ROOTLESS, ROOTS } from "./problems.js";
import { expectNear, list } from "./support.js";

const METHODS = [
  "auto",
  "secant",
  "rational-secant",
  "nested-secant",
  "e-secant",
  "steffensen",
  "shanks",
  "king",
];
const distance = (x, roots) => Math.min(...roots.map((root) => Math.abs(x - root)));

test.each(ROOTS)("finds the root: %s", (_, f, x0, ...roots) => {
  const { converged, value, errorEstimate } = findRoot(f, x0);
  expect(converged).toBe(true);
  expect(distance(value, roots)).toBeLessThanOrEqual(errorEstimate);
});

test.each(ROOTLESS)("claims no root: %s", (_, f) => {
  const results = METHODS.flatMap((method) => [0, 1, -2.5, 40].map((x0) => findRoot(f, x0, { method })));
  expect(results.filter(({ converged }) => converged)).toEqual([]);
});

test("random rational functions: a root is found, and never a pole", () => {
  const random = generator(12);
  const draw = () => 20 * (random() - 0.5);
  for (let run = 0; run < 300; run++) {
    const [roots, poles] = [run % 4, run % 3].map((count) => list(count, draw));
    const powers = roots.map(() => Math.ceil(3 * random()));
    const f = (x) =>
      roots.reduce((all, r, i) => all * (x - r) ** powers[i], 1) / poles.reduce((all, p) => all * (x - p), 1);
    for (const method of METHODS) {
      const { converged, value, errorEstimate } = findRoot(f, draw(), { method });
      if (converged) expect(distance(value, roots)).toBeLessThanOrEqual(errorEstimate);
      if (method === "auto" && poles.length === 0) expect([run, converged]).toEqual([run, roots.length > 0]);
    }
  }
});

test("a root that rounding blurs is reported with its true accuracy", () => {
  const f = (x) => x ** 3 - 3 * x * x + 3 * x - 1;
  const { status, value, errorEstimate } = findRoot(f, 0);
  expect([status, errorEstimate < 1e-4]).toEqual(["stagnated", true]);
  expectNear(value, 1, errorEstimate);
  expect(findRoot(f, 0, { rtol: 1e-4 }).converged).toBe(true);
});

test.each([
  ["cos", Math.cos, 1, 0.7390851332151607],
  ["the attracting one of √x", Math.sqrt, 0.1, 1],
  ["the attracting one of a logistic map", (x) => 2.8 * x * (1 - x), 0.1, 1 - 1 / 2.8],
  ["a repelling one", (x) => 3 * x - 2, 5, 1],
  ["a neutral one", Math.sin, 1, 0],
  ["a system", ([x, y]) => [Math.cos(y), Math.sin(x)], [0, 0], [0.768169156736796, 0.6948196907307875]],
  ["a system with dependent steps", ([x, y]) => [3 * x - 2, 3 * y - 2], [0, 0], [1, 1]],
  ["unknowns of unlike size", ([x, y]) => [x / 2 + 1e6, y / 2 + 1e-6], [1, 1], [2e6, 2e-6]],
])("finds the fixed point: %s", (_, phi, x0, expected) => {
  const { converged, value, errorEstimate } = fixedPoint(phi, x0);
  expect(converged).toBe(true);
  expectNear(value, expected, errorEstimate);
});

test("a slow iteration in 30 unknowns, which phi overwrites", () => {
  const phi = (v) => v.map((x, i) => ((v[i - 1] ?? 0) + (v[i + 1] ?? 0)) / 2 + 0.001 * Math.exp(x));
  const { converged, value } = fixedPoint((v) => {
    v.set(phi(v));
    return v;
  }, new Float64Array(30));
  expect(converged).toBe(true);
  expectNear(phi(value), value);
});

test.each([
  ["x + 1", (x) => x + 1],
  ["exp", Math.exp],
  ["x + exp(−x)", (x) => x + Math.exp(-x)],
  ["x + 1/x", (x) => x + 1 / x],
  ["a near miss", (x) => x + x * x + 1e-14],
  ["a jump", (x) => (x < 0.3 ? x + 1 : x - 1)],
])("claims no fixed point: %s", (_, phi) => {
  const results = [
    ...METHODS.map((method) => fixedPoint(phi, 0.1, { method })),
    ...["auto", "e", "henrici"].map((method) =>
      fixedPoint(([x, y]) => [phi(x), y / 2], [0.1, 1], { method }),
    ),
  ];
  expect(results.filter(({ converged }) => converged)).toEqual([]);
});

test("limits, errors of the function, and bad input", () => {
  const f = (x) => x * x - 2;
  expect(findRoot(f, 9, { method: "secant", maxIterations: 2 })).toMatchObject({
    status: "max-iterations",
    history: { length: 3 },
  });
  expect(findRoot(f, 9, { maxIterations: 2 }).status).toBe("max-iterations");
  expect(findRoot(() => Number.NaN, 1).status).toBe("non-finite");
  expect(() => findRoot(() => JSON.parse("{"), 1)).toThrow(SyntaxError);
  expectError(() => findRoot(async () => 1, 1), "invalid-argument", /result of f/);
  expectError(() => findRoot(f, Number.NaN), "invalid-argument", /^x0/);
  expectError(() => findRoot(f, 1, { method: "pade" }), "invalid-argument", /^taylor/);
  expectError(
    () => findRoot(f, 1, { method: "pade", taylor: () => [1] }),
    "dimension-mismatch",
    /3 are needed/,
  );
  expectError(() => findRoot(f, 1, { order: 2 }), "invalid-argument", /takes no order/);
  expectError(() => findRoot(f, 1, { method: "secnt" }), "invalid-argument", /mean "secant"/);
  expectError(() => fixedPoint(() => [1], [1, 2]), "dimension-mismatch", /result of phi has 1/);
  expectError(() => fixedPoint(Math.cos, null), "invalid-argument", /^x0/);
});

test("rounding noise around a root of an expanded polynomial is not taken for accuracy", () => {
  const random = generator(3);
  for (let run = 0; run < 200; run++) {
    const root = Math.round(64 * random() + 1) / 16;
    let P = [1];
    for (let k = 0; k < 2 + (run % 4); k++) P = [...P, 0].map((entry, j) => entry - root * (P[j - 1] ?? 0));
    const f = (x) => P.reduce((sum, entry) => sum * x + entry);
    const { converged, value, errorEstimate } = findRoot(f, 10 * random() - 3, { rtol: 0.1 });
    expect(converged).toBe(true);
    // The computed f has zeros of its own beside the true one, so the estimate is good only to a small factor.
    expectNear(value, root, 2 * errorEstimate);
  }
});
