// Roots and fixed points of a real function: a method proposes points, and `confirm` has the last word.
import {
  boolean,
  callback,
  finiteNumber,
  integer,
  invalid,
  nonNegative,
  oneOf,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import type { RealFunction } from "./bracket.js";
import { type Confirmed, confirm } from "./confirm.js";
import { requireUse } from "./extrapolate.js";
import { anyNumber, EPSILON, finiteNumbers, numbers, requireCount, sizeOf } from "./numbers.js";
import { conclude, type LimitResult, type LimitStatus } from "./result.js";
import { candidates } from "./search.js";
import { type Problem, STEPPERS, type Stepper, type StepperName } from "./steps.js";

export interface RootTolerances {
  /** Converged means errorEstimate ≤ max(rtol |value|, atol). It does not cut the iteration short. Default 1e-7. */
  rtol?: number;
  /** Default: `rtol` times the lesser of |x0| and 1, or `rtol` if x0 is zero. */
  atol?: number;
  /** Default 100. For the default method on a number it counts calls of the function, 3,000 by default. */
  maxIterations?: number;
}

export interface RootOptions extends RootTolerances {
  /** Default "auto", which needs none of the options below. */
  method?: "auto" | StepperName;
  /** The k of the method's family. Default 1. */
  order?: number;
  /** Keeps the order of a Steffensen or secant method at a multiple root. */
  multiple?: boolean;
  /** Points before x0, oldest first, for a method with memory. Default: points close to x0. */
  previous?: ArrayLike<number>;
  /** For the Padé methods and "jarratt": f(x), f′(x), f″(x)/2!, …, at least `count` of them. */
  taylor?: (x: number, count: number) => ArrayLike<number>;
  /** For "inverse-pade": the degrees of numerator and denominator. Default [1, 1]. */
  degrees?: readonly [number, number];
  /** For "pade-type": the coefficients of the denominator, from the constant on. Default [1, 1, 1]. */
  denominator?: ArrayLike<number>;
}

export interface RootResult<Value = number> extends LimitResult<Value> {
  /** Calls of the function, those of the final check included. */
  evaluations: number;
  /** x0 and the iterates; for the default method on a number, x0 and the candidates that were checked. */
  history: Value[];
}

const NAMES = Object.keys(STEPPERS) as StepperName[];
const STEFFENSEN = ["steffensen", "rational-steffensen", "nested-steffensen"];
const SECANT = ["secant", "rational-secant", "nested-secant", "e-secant"];
const USERS = {
  order: [...STEFFENSEN, ...SECANT, "shanks", "overholt", "pade", "pade-claessens"],
  multiple: [...STEFFENSEN, "secant", "rational-secant"],
  previous: [...SECANT, "jarratt"],
  taylor: ["pade", "pade-claessens", "inverse-pade", "pade-type", "jarratt"],
  degrees: ["inverse-pade"],
  denominator: ["pade-type"],
};

export const TOLERANCE_CHECKS = {
  rtol: withDefault(1e-7, nonNegative),
  atol: optional(nonNegative),
  maxIterations: optional(integer(0)),
};

const CHECKS = {
  ...TOLERANCE_CHECKS,
  method: withDefault("auto", oneOf(["auto", ...NAMES])),
  order: optional(integer(0, 100)),
  multiple: optional(boolean),
  previous: optional(finiteNumbers),
  taylor: optional(callback<(x: number, count: number) => unknown>()),
  degrees: optional((value, name) => {
    const pair = numbers(value, name).map((degree) => integer(0, 100)(degree, `An entry of ${name}`));
    if (pair.length !== 2 || pair[0] + pair[1] === 0)
      throw invalid(name, "two degrees, not both zero", value);
    return pair;
  }),
  denominator: optional((value, name) => {
    const list = finiteNumbers(value, name);
    if (list.length < 3 || list[0] === 0)
      throw invalid(name, "three or more numbers, the first not zero", value);
    return list;
  }),
};

/** Steps until they stop shrinking near a point, and yields the iterate with the least |f|. */
function* iterate(
  f: RealFunction,
  stepper: Stepper,
  points: number[],
  history: number[],
  limit: number,
): Generator<number> {
  let [best, before] = [history[0], Infinity];
  while (history.length <= limit && f(best) !== 0) {
    const x = stepper.step(points.slice(-stepper.memory));
    if (!Number.isFinite(x)) break;
    const change = Math.abs(x - points[points.length - 1]) / Math.abs(x);
    for (const list of [points, history]) list.push(x);
    if (Math.abs(f(x)) < Math.abs(f(best)) || Number.isNaN(f(best))) best = x;
    if (change <= 4 * EPSILON || (change < 1e-8 && change >= before)) break;
    before = change;
  }
  yield best;
  // On a flat tail |f| may be less than it is beside the root that the steps have found.
  yield points[points.length - 1];
}

/** Where x ← phi(x) has begun to settle, so that an attracting fixed point is preferred; else x0. */
function settle(phi: RealFunction, x0: number): number {
  let [x, before, shrunk] = [x0, Infinity, 0];
  for (let step = 0; step < 40 && Number.isFinite(phi(x)); step++) {
    const change = Math.abs(phi(x) - x);
    shrunk = change < 0.99 * before ? shrunk + 1 : 0;
    if (shrunk > 4 || change === 0) return x;
    [x, before] = [phi(x), change];
  }
  return x0;
}

/** `findRoot`, or `fixedPoint` for a number. */
export function solveScalar(
  caller: "findRoot" | "fixedPoint",
  given: unknown,
  start: unknown,
  options: unknown,
): RootResult {
  const [fixed, settings] = [caller === "fixedPoint", readOptions(CHECKS, options, caller)];
  const [label, sought] = fixed ? ["phi", "fixed point"] : ["f", "root"];
  const [call, x0] = [callback<(x: number) => unknown>()(given, label), finiteNumber(start, "x0")];
  requireUse(settings, USERS);
  const { method, rtol, order = 1, multiple = false, degrees = [1, 1], denominator = [1, 1, 1] } = settings;
  if (order === 0 && !method.startsWith("pade")) throw invalid("order", `1 or more for "${method}"`, order);
  if (USERS.taylor.includes(method)) callback()(settings.taylor, "taylor");
  const scale = Math.min(sizeOf(x0), 1);
  const { atol = rtol * scale, maxIterations = method === "auto" ? 3000 : 100 } = settings;

  const known = new Map<number, number>();
  const value = (x: number): number => {
    if (Number.isFinite(x) && !known.has(x)) known.set(x, anyNumber(call(x), `The result of ${label}`));
    return known.get(x) ?? Number.NaN;
  };
  const remainder = (x: number): number => x - value(x);
  const [f, phi] = fixed ? [remainder, value] : [value, remainder];
  const history = [x0];
  const exhausted = (): boolean => (method === "auto" ? known.size : history.length - 1) >= maxIterations;

  function propose(): Iterable<number> {
    if (method === "auto") {
      const rationed = (g: RealFunction) => (x: number) => (exhausted() && !known.has(x) ? Number.NaN : g(x));
      return candidates(rationed(f), fixed ? settle(rationed(phi), x0) : x0);
    }
    const taylor = (x: number, count: number): number[] => {
      const list = numbers(settings.taylor?.(x, count), "the result of taylor");
      requireCount(list, count, "The result of taylor");
      return list.slice(0, count);
    };
    const problem: Problem = { f, phi, taylor, order, multiple, degrees, denominator };
    const [stepper, points] = [STEPPERS[method](problem), [...(settings.previous ?? []), x0]];
    while (points.length < stepper.memory) points.unshift(points[0] + 1e-3 * sizeOf(x0));
    return iterate(f, stepper, points, history, maxIterations);
  }

  let found: Confirmed = { value: x0, radius: Infinity };
  for (const x of propose()) {
    if (method === "auto") history.push(x);
    const checked = confirm(f, x, scale);
    if (checked.radius < Infinity || !(Math.abs(f(found.value)) <= Math.abs(f(x)))) found = checked;
    if (found.radius < Infinity || (method === "auto" && exhausted())) break;
  }
  const { value: x, radius } = found;
  const end = (status: LimitStatus, reason?: string): RootResult => ({
    ...conclude(x, radius, status, reason),
    evaluations: known.size,
    history,
  });
  if (radius <= Math.max(rtol * Math.abs(x), atol)) return end("converged");
  if (radius < Infinity) {
    const blur = `The values of ${label} fix the ${sought} only to about ${radius.toExponential(1)}`;
    return end(exhausted() ? "max-iterations" : "stagnated", `${blur}. Raise rtol or atol to accept it.`);
  }
  const advice = `There may be none. Try another x0${method === "auto" ? "" : ', or method "auto"'}.`;
  if (exhausted())
    return end("max-iterations", `Reached maxIterations without an isolated ${sought}. ${advice}`);
  if (!Number.isFinite(f(x))) return end("non-finite", `${label} gave no finite value at x0. ${advice}`);
  return end("stagnated", `Found no isolated ${sought}. ${advice}`);
}

/**
 * A root of f near x0, simple or multiple, without derivatives. A pole, a jump or a flat tail is not taken for one.
 * The named methods are from Achakir, "Connexion entre les méthodes de point fixe et d'accélération de la convergence".
 */
export function findRoot(f: (x: number) => number, x0: number, options?: RootOptions): RootResult {
  return solveScalar("findRoot", f, x0, options);
}
