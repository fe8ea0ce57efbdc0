import { gmres, qnIls, qnIlsLinear, SparseMatrix } from "krylov";
import { expect, test } from "vitest";
import {
  expectClose,
  fromEntries,
  generator,
  grid,
  ones,
  randomVector,
  residualOf,
} from "../support/index.ts";
import { expectNear, expectRoot } from "./support.ts";

const wind = 0.1 / 51;
const A = SparseMatrix.fromDiagonals({
  rows: 50,
  cols: 50,
  offsets: [-1, 0, 1],
  diagonals: [-1 - wind, 2 + wind, -1],
});
const b = ones(50).map((_, i) => (i === 0 ? 1 + wind : 0));
const K = (x) => A.multiply(x).map((value, i) => value - b[i]);
const options = { x0: ones(50), restart: Infinity, rtol: 1e-5 };
const fromStart = ({ history }) => history.map((value) => value / history[0]);

test("the gmres form has the residuals of GMRES", () => {
  const [ours, theirs] = [qnIlsLinear(A, b, options), gmres(A, b, options)];
  expect([ours.iterations, theirs.iterations]).toEqual([50, 50]);
  expectClose(ours.history.slice(0, 50), theirs.history.slice(0, 50), 1e-13);
});

test.each([
  ["gmres", [0.4468631, 0.0441246, 0.01246531]],
  ["optimal", [0.4468631, 0.06133196, 0.01428028]],
  ["unit", [3.164138, 0.0742704, 0.01606219]],
])("the %s form on one-dimensional convection", (step, expected) => {
  const history = fromStart(qnIlsLinear(A, b, { ...options, step, maxIterations: 25 }));
  for (const [k, at] of [1, 10, 25].entries()) expectNear(history[at], expected[k], 1e-4);
});

test("the black-box form has the iterates of the unit form, and ends one step after GMRES", () => {
  const unit = qnIlsLinear(A, b, { ...options, step: "unit", relaxation: -0.5 });
  const blackBox = qnIls(K, ones(50), { relaxation: -0.5, rtol: 1e-5, atol: 0 });
  expect([unit.iterations, blackBox.iterations, blackBox.evaluations]).toEqual([51, 51, 52]);
  expectClose(blackBox.history.slice(0, 50), fromStart(unit).slice(0, 50), 1e-9);
});

test.each([
  ["unit", 7],
  ["optimal", 7],
  ["gmres", 6],
])("the %s form gets past the stagnation of GMRES", (step, iterations) => {
  const shift = fromEntries(
    6,
    6,
    Array.from({ length: 6 }, (_, j) => [(j + 1) % 6, j, 1]),
  );
  expect(qnIlsLinear(shift, [1, 0, 0, 0, 0, 0], { step })).toMatchObject({ converged: true, iterations });
});

test("the operator forms take complex data, restarts and a preconditioner", () => {
  const [matrix, right] = [grid(), randomVector(256, "complex", generator())];
  for (const step of ["gmres", "optimal", "unit"]) {
    const { x } = qnIlsLinear(matrix, right, { step, preconditioner: "ilu0", restart: 8, relaxation: -1 });
    expect(residualOf(matrix, x, right)).toBeLessThanOrEqual(1e-8);
  }
});

test("a nonlinear fixed point, with a window of 2", () => {
  const F = ([x, y]) => [-(y ** 4) / 4 - 0.75 - x, 1.405 - 0.405 * Math.exp(1 - x * x) - y];
  const result = qnIls(F, [0, 0], { window: 2, relaxation: 1, rtol: 1e-10, atol: 0 });
  expect(result.iterations).toBe(16);
  expectClose(result.x, [-1, 1], 1e-8);
});

test("a sliding window keeps solving the least-squares problem of its newest pairs", () => {
  const points = [ones(50)];
  qnIls(K, points[0], {
    window: 2,
    relaxation: -0.5,
    maxIterations: 8,
    until: ({ x }) => void points.push(x),
  });
  const minus = (u, v) => u.map((value, i) => value - v[i]);
  const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
  const r = K(points[7]);
  const [X, V] = [points, points.map(K)].map((list) => [minus(list[6], list[5]), minus(list[7], list[6])]);
  const [p, q, s, f, g] = [dot(V[0], V[0]), dot(V[0], V[1]), dot(V[1], V[1]), dot(V[0], r), dot(V[1], r)];
  const c = [(s * f - q * g) / (p * s - q * q), (p * g - q * f) / (p * s - q * q)];
  const next = points[7].map(
    (x, i) => x - c[0] * X[0][i] - c[1] * X[1][i] - 0.5 * (r[i] - c[0] * V[0][i] - c[1] * V[1][i]),
  );
  expectClose(points[8], next, 1e-12);
});

test("dependent pairs are filtered out", () => {
  const F = (x) => x.map((value) => Math.cos(value) - value);
  const result = qnIls(F, ones(20), { fallback: false });
  expectRoot(F, result);
  expect(Math.max(...result.steps.map((step) => step.columns))).toBe(1);
});
