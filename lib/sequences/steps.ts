// One step of each named root finder. Achakir, "Connexion entre les méthodes de point fixe et d'accélération de la
// convergence", chapters II to IV.
import type { RealFunction } from "./bracket.js";
import { product, tabulate, valueAt } from "./numbers.js";
import { approximant } from "./polynomials.js";
import { eAlgorithm, king, polynomial, rational } from "./tables.js";
import { type Choice, estimate, transformFor } from "./transforms.js";

/** f(x) = 0 and x = phi(x) are one problem, with f(x) = x − phi(x). */
export interface Problem {
  readonly f: RealFunction;
  readonly phi: RealFunction;
  /** The first `count` Taylor coefficients of f at x. */
  readonly taylor: (x: number, count: number) => number[];
  readonly order: number;
  readonly multiple: boolean;
  readonly degrees: readonly number[];
  readonly denominator: readonly number[];
}

export interface Stepper {
  /** How many of the latest points a step takes. */
  readonly memory: number;
  step(points: number[]): number;
}

const fromOne = (step: RealFunction): Stepper => ({ memory: 1, step: ([x]) => step(x) });

function orbit(phi: RealFunction, x: number, length: number): number[] {
  const u = [x];
  while (u.length < length) u.push(phi(u[u.length - 1]));
  return u;
}

function transformed({ phi, multiple }: Problem, choice: Choice, k: number, x: number): number {
  const transform = transformFor({ nodes: multiple ? "aitken" : "differences", ...choice });
  return estimate(transform, orbit(phi, x, transform.terms(k)), k);
}

const steffensenType = (choice: Choice) => (problem: Problem) =>
  fromOne((x) => transformed(problem, choice, problem.order, x));

function secantType(table: typeof polynomial, perOrder: number) {
  return ({ f, order, multiple }: Problem): Stepper => {
    // This has a simple root wherever f has a multiple one.
    const G = (x: number): number => -f(x) * (f(x) / (f(x - f(x)) - f(x)));
    return { memory: perOrder * order + 1, step: (points) => table(points, points.map(multiple ? G : f)) };
  };
}

function nestedSecant(f: RealFunction, points: number[], order: number): number {
  const u = [...points];
  for (let k = 0; k < order; k++) {
    const next = polynomial(u, u.map(f));
    if (!Number.isFinite(next)) break;
    u.push(next);
  }
  return u[u.length - 1];
}

/** The first `count` coefficients of the x at which f is c₀ − t, as a series in t. */
function inverseSeries({ taylor }: Problem, x: number, count: number): { d: number[]; t: number } {
  const c = taylor(x, Math.max(count, 2));
  const d = [0, -1 / c[1]];
  for (let i = 2; i < count; i++) {
    let [power, sum] = [d, 0];
    for (let j = 2; j <= i; j++) {
      power = product(d, power, i + 1);
      sum += c[j] * power[i];
    }
    d.push(-sum / c[1]);
  }
  return { d: [x, ...d.slice(1, count)], t: c[0] };
}

export const STEPPERS = {
  steffensen: steffensenType({ method: "polynomial" }),
  "rational-steffensen": steffensenType({ method: "rational" }),
  "nested-steffensen": (problem: Problem) =>
    fromOne((x) =>
      tabulate(problem.order, (k) => k + 1).reduce(
        (y, k) => transformed(problem, { method: "polynomial" }, k, y),
        x,
      ),
    ),
  shanks: steffensenType({ method: "epsilon" }),
  overholt: steffensenType({ method: "w", auxiliary: "overholt" }),
  king: ({ phi }: Problem) => fromOne((x) => king(orbit(phi, x, 3), phi)),
  "steffensen-secant": ({ f, phi }: Problem) => fromOne((x) => nestedSecant(f, [x, phi(x)], 2)),

  secant: secantType(polynomial, 1),
  "rational-secant": secantType(rational, 2),
  "nested-secant": ({ f, order }: Problem): Stepper => ({
    memory: 2,
    step: (points) => nestedSecant(f, points, order),
  }),
  "e-secant": ({ f, order }: Problem): Stepper => ({
    memory: 2 * order,
    step: (points) =>
      eAlgorithm(
        points.slice(0, order + 1),
        tabulate(order, (i) => points.slice(i, i + order + 1).map(f)),
      ),
  }),

  /** The zero of the Padé approximant [1/order], by Nourein's scheme. */
  pade: ({ taylor, order }: Problem) =>
    fromOne((x) => {
      const c = taylor(x, order + 2);
      let v = c.slice(1);
      while (v.length > 1) v = v.slice(1).map((next, m) => c[m + 1] - (next * c[0]) / v[0]);
      return x - c[0] / v[0];
    }),
  /** The same point, by the scheme of Claessens, Loizou and Wuytack. */
  "pade-claessens": ({ taylor, order }: Problem) =>
    fromOne((x) => {
      const [c0, ...c] = taylor(x, order + 2);
      let [before, v] = [1, c.map((entry) => entry / c0)];
      while (v.length > 1) [before, v] = [v[0], v.slice(1).map((next, j) => (c[j] / c0) * v[0] - next)];
      return x - before / v[0];
    }),
  "inverse-pade": (problem: Problem) =>
    fromOne((x) => {
      const [m, n] = problem.degrees;
      const { d, t } = inverseSeries(problem, x, m + n + 1);
      const { numerator, denominator } = approximant(d, m, n);
      return valueAt(numerator, t) / valueAt(denominator, t);
    }),
  "pade-type": (problem: Problem) =>
    fromOne((x) => {
      const { denominator } = problem;
      const { d, t } = inverseSeries(problem, x, denominator.length - 1);
      return valueAt(product(denominator, d, denominator.length - 1), t) / valueAt(denominator, t);
    }),
  jarratt: ({ taylor }: Problem): Stepper => ({
    memory: 2,
    step([a, b]) {
      const [[fa, da], [fb, db]] = [taylor(a, 2), taylor(b, 2)];
      const [h, rise] = [b - a, fb - fa];
      return (
        b - (h * fb * (fa * rise - h * fb * da)) / (2 * fa * fb * rise - h * (fb * fb * da + fa * fa * db))
      );
    },
  }),
};

export type StepperName = keyof typeof STEPPERS;
