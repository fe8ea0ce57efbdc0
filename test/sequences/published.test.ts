// The tables of Achakir's thesis. Where it is wrong, the value is that of an independent prototype.
// biome-ignore-all lint/correctness/noPrecisionLoss: the figures are as printed.
import { extrapolate, findRoot, fixedPoint } from "krylov/sequences";
import { expect, test } from "vitest";
import { expectNear, list } from "./support.js";

const OMEGA = 0.5671432904097838;
const phi = (x) => Math.exp(-x);
const f = (x) => x - phi(x);
const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);
const taylor = (x, count) => list(count, (i) => ([x, 1][i] ?? 0) - ((-1) ** i * phi(x)) / factorial(i));
const orbit = (x, n) => (n > 0 ? [x, ...orbit(phi(x), n - 1)] : []);
const S = orbit(1, 16);

test.each([
  [{ method: "polynomial" }, 0.582226096995623],
  [{ method: "polynomial", order: 2 }, 0.5671256979845161],
  [{ method: "polynomial", order: 4 }, 0.5671432389174804],
  [{ method: "polynomial", order: 4, nodes: (n) => f(S[n]) }, 0.5671432389174804],
  [{ method: "e", order: 4 }, 0.5671432389174804],
  [{ method: "w", order: 2, auxiliary: "products" }, 0.5671256979845161],
  [{ method: "polynomial", nodes: "aitken" }, 0.575155444677143],
  [{ method: "theta" }, 0.575155444677143],
  [{ method: "polynomial", nodes: "aitken", order: 6 }, 0.5671432904210657],
  [{ method: "rational" }, 0.567441606777643],
  [{ method: "rational", order: 2 }, 0.5671433446650072],
  [{ method: "rational", order: 3 }, 0.5671432904102996],
  [{ method: "rational", nodes: "aitken" }, 0.56762737575525],
  [{ method: "epsilon", order: 2 }, 0.5675269237743473],
  [{ method: "ala-epsilon", order: 2 }, 0.5675269237743473],
  [{ method: "e", order: 2, auxiliary: (i, n) => S[n + i] - S[n + i - 1] }, 0.5675269237743473],
  [{ method: "w", order: 2 }, 0.5679469284970467],
  [{ method: "w", order: 5 }, 0.5671433300646206],
  [{ method: "w", order: 3, auxiliary: "overholt" }, 0.5671183668656911],
  [{ method: "theta", order: 2 }, 0.5664479737373674],
  [{ method: "schroder" }, 0.6095773746848443],
  [{ method: "schroder", order: 3 }, 0.570351894105128],
  [{ method: "king" }, 0.56760023319581],
  [{ method: "king", order: 3 }, 0.5670508099550925],
])("the iterates of exp(−x) under %j", (options, expected) => {
  expectNear(extrapolate(S, options)[0], expected);
});

test("the second entry of the rational column", () => {
  expectNear(extrapolate(S, { method: "rational" })[1], 0.5670977561475763);
});

test.each([
  [{ method: "king" }, 3],
  [{ method: "king", order: 3 }, 4],
  [{ method: "schroder" }, 2],
  [{ method: "schroder", order: 3 }, 3],
  [{ method: "theta", order: 2 }, 3],
  [{ method: "w", order: 3 }, 4],
])("%j has order %i", (options, order) => {
  const [far, near] = [0.01, 0.005].map((e) => extrapolate(orbit(OMEGA + e, 6), options)[0] - OMEGA);
  expectNear(Math.log2(far / near), order, 0.15);
});

test.each([
  [{ method: "polynomial", nodes: "reciprocal", order: 5 }, 2.7182781129229, 1e-13],
  [{ method: "rational", nodes: "reciprocal", order: 3 }, 2.7182818338218, 1e-13],
  [{ method: "polynomial", nodes: "aitken", order: 8 }, 2.718163138, 1e-9],
])("exp(n/(n + 1)) under %j", (options, expected, tolerance) => {
  expectNear(
    extrapolate(
      list(12, (n) => Math.exp(n / (n + 1))),
      options,
    )[0],
    expected,
    tolerance,
  );
});

test.each([
  [{ method: "steffensen" }, [1], [0.582226096995623]],
  [{ method: "steffensen", order: 4 }, [1], [0.5671432389174804]],
  [{ method: "rational-steffensen", order: 2 }, [1], [0.5671433446650072]],
  [{ method: "nested-steffensen", order: 2 }, [1], [0.5671432872857334]],
  [{ method: "shanks", order: 2 }, [1], [0.5675269237743473]],
  [{ method: "overholt", order: 3 }, [1], [0.5671183668656911]],
  [{ method: "king" }, [1], [0.567062144709963]],
  [{ method: "secant" }, [0.2, 0.3], [0.5477724389307689]],
  [{ method: "secant", order: 2 }, [0.2, 0.3, 0.4], [0.566906934116428]],
  [{ method: "secant", order: 3 }, [0.2, 0.3, 0.4, 0.5], [0.5671531711122229]],
  [{ method: "rational-secant" }, [0.3, 0.4, 0.5], [0.5672240346036927]],
  [{ method: "rational-secant", order: 2 }, [0, 1, 2, 2.5, 1.5], [0.566302792345], 1e-12],
  [{ method: "nested-secant", order: 2 }, [0.2, 0.3], [0.567119202922577, 0.5671432904097202]],
  [{ method: "nested-secant", order: 3 }, [0.2, 0.3], [0.5671432908341362]],
  [{ method: "e-secant", order: 2 }, [1, 0.2, 0.3, 0.4], [0.558483747980575, 0.5409799456300528]],
  ...["pade", "pade-claessens"].flatMap((method) => [
    [{ method, taylor }, [1], [0.5649192899718807]],
    [{ method, taylor, order: 2 }, [1], [0.5671105680984343]],
    [{ method, taylor, order: 10 }, [1], [0.5671432904102933]],
  ]),
  [{ method: "pade-type", taylor }, [1], [0.5758749581081601]],
  [{ method: "jarratt", taylor }, [0.2, 0.3], [0.5671678582744503], 1e-14],
])("x = exp(−x) by %j", (options, starts, iterates, tolerance = 2e-15) => {
  const settings = { ...options, previous: starts.length > 1 ? starts.slice(0, -1) : undefined };
  for (const result of [findRoot(f, starts.at(-1), settings), fixedPoint(phi, starts.at(-1), settings)]) {
    expectNear(result.history.slice(1, iterates.length + 1), iterates, tolerance);
    expect(result.converged).toBe(true);
    expectNear(result.value, OMEGA, result.errorEstimate);
  }
});

test("steffensen-secant has order 4", () => {
  const [far, near] = [0.02, 0.01].map(
    (e) => fixedPoint(phi, OMEGA + e, { method: "steffensen-secant" }).history[1] - OMEGA,
  );
  expectNear(Math.log2(far / near), 4, 0.1);
});

test("the spurious fixed point of a Padé-type method is a failure", () => {
  const result = findRoot(f, 1, { method: "pade-type", taylor, denominator: [1.5, 3.5, 20] });
  expectNear(result.history[9], 0.04172911347235324);
  expect(result).toMatchObject({ converged: false, errorEstimate: Infinity });
});

test.each([
  [{ method: "steffensen" }, 0.7, [0.97211536819168, 1.00027134447158]],
  [{ method: "rational-steffensen" }, 0.9, [1.0034546380792]],
  [{ method: "secant", previous: [0.5] }, 0.6, [1.05194022126118]],
  [{ method: "secant", order: 2, previous: [0.5, 0.6] }, 0.7, [0.84093273344727]],
  [{ method: "rational-secant", previous: [0.5, 0.6] }, 0.7, [0.88683418961004]],
])("a double root by %j", (options, x0, iterates) => {
  const result = findRoot((x) => (x - 1) ** 2 * (x * x + 1), x0, { ...options, multiple: true });
  expectNear(result.history.slice(1, iterates.length + 1), iterates, 2e-13);
  expect(result.converged).toBe(true);
  expectNear(result.value, 1, result.errorEstimate);
});

test.each([
  [[2, 0], 1.094158652798311],
  [[1, 1], 0.9705023393250572],
  [[2, 2], 1.000228600697585],
  [[4, 4], 1.000000001474544],
])("log x by the inverse Padé approximant %j", (degrees, expected) => {
  const series = (x, count) => list(count, (i) => (i === 0 ? Math.log(x) : -((-1 / x) ** i) / i));
  const result = findRoot(Math.log, 2, { method: "inverse-pade", degrees, taylor: series });
  expectNear(result.history[1], expected);
  expect(result.converged).toBe(true);
});

test.each(["e", "henrici"])("two systems by %s", (method) => {
  const first = fixedPoint(([x, y]) => [-(y ** 4) / 4 - 0.75, 1.405 - 0.405 * Math.exp(1 - x * x)], [0, 0], {
    method,
  });
  expectNear(
    [...first.history[1], ...first.history[2]],
    [-0.8461302364, 0.8391240269, -0.9555582817, 0.9653968],
    1e-10,
  );
  expect(first.converged).toBe(true);
  expectNear(first.value, [-1, 1], first.errorEstimate);
  const second = fixedPoint(
    ([x, y]) => [(y * y) / 2 + x - 0.5, Math.sin(x) + Math.sin(y - 1) + 1],
    [0.5, -1],
    { method },
  );
  expectNear(second.history[1], [0.1718476897, 1.298087201], 1e-9);
});
