import { KrylovError } from "./errors.js";

/** Returns a caller's value as a T, or throws an error that calls it `name`. */
export type Check<T> = (value: unknown, name: string) => T;

/** A check for each property of T. */
export type Checks<T> = { readonly [Key in keyof T]-?: Check<T[Key]> };

/** A short description of any value, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return "an array";
  if (typeof value !== "object" || value === null) return String(value);
  const kind: unknown = value.constructor?.name;
  return typeof kind === "string" && kind !== "Object" ? `an instance of ${kind}` : "an object";
}

export function invalid(name: string, expected: string, value: unknown, advice = ""): KrylovError {
  return new KrylovError(
    "invalid-argument",
    `${name} must be ${expected}, but is ${describe(value)}.${advice}`,
  );
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

export function numberWhere(expected: string, holds: (value: number) => boolean): Check<number> {
  return (value, name) => {
    if (typeof value === "number" && holds(value)) return value;
    throw invalid(name, expected, value);
  };
}

export const finiteNumber = numberWhere("a finite number", Number.isFinite);
export const nonNegative = numberWhere("a finite number, 0 or more", (x) => x >= 0 && x < Infinity);
export const positive = numberWhere("a finite number above 0", (x) => x > 0 && x < Infinity);

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Check<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  return numberWhere(`an integer${range}`, (x) => Number.isInteger(x) && x >= least && x <= most);
}

export function integerOrInfinity(least: number): Check<number> {
  return numberWhere(`an integer, ${least} or more, or Infinity`, (x) => x >= least && Math.floor(x) === x);
}

/** The most rows, columns or stored entries of a matrix. */
export const MOST_ENTRIES = 2 ** 31 - 1;
export const dimension = integer(0, MOST_ENTRIES);

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value === "boolean") return value;
  throw invalid(name, "true or false", value);
};

export const string: Check<string> = (value, name) => {
  if (typeof value === "string") return value;
  throw invalid(name, "a string", value);
};

export function callback<F extends (...args: never[]) => unknown>(): Check<F> {
  return (value, name) => {
    if (typeof value === "function") return value as F;
    throw invalid(name, "a function", value);
  };
}

/** For a value that is checked later, when more is known. */
export const anything: Check<unknown> = (value) => value;

export function oneOf<const Name extends string>(names: readonly Name[]): Check<Name> {
  return (value, name) => {
    if (names.includes(value as Name)) return value as Name;
    const advice = typeof value === "string" ? ` Did you mean "${nearest(value, names)}"?` : "";
    throw invalid(name, `one of ${names.map((known) => `"${known}"`).join(", ")}`, value, advice);
  };
}

export function withDefault<T>(fallback: NoInfer<T>, check: Check<T>): Check<T> {
  return (value, name) => (value === undefined ? fallback : check(value, name));
}

export function optional<T>(check: Check<T>): Check<T | undefined> {
  return withDefault<T | undefined>(undefined, check);
}

/** Signals that `krylov/promises` watches itself, so that a function which takes none may pass over them. */
export const WATCHED_SIGNALS = new WeakSet<object>();

/** Checks the options given to `caller` and fills in defaults. An unknown name is an error. */
export function readOptions<T>(checks: Checks<T>, given: unknown, caller: string): T {
  const options = given ?? {};
  if (!isObject(options) || Array.isArray(options) || ArrayBuffer.isView(options)) {
    throw invalid(`The options of ${caller}`, "an object", given);
  }
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(checks, name)) continue;
    if (name === "signal" && WATCHED_SIGNALS.has(options.signal as object)) continue;
    const known = Object.keys(checks);
    const advice = known.length > 0 ? `Did you mean "${nearest(name, known)}"?` : "It takes none.";
    throw new KrylovError("unknown-option", `${caller} has no option "${name}". ${advice}`);
  }
  // A copy already has every key, which is much faster than adding them one by one.
  const settings = { ...checks } as T;
  for (const name in checks) settings[name] = checks[name](options[name], name);
  return settings;
}

/** What SciPy, MATLAB and PETSc call our options. */
const SYNONYMS = new Map([
  ["tol", "rtol"],
  ["tolerance", "rtol"],
  ["maxit", "maxIterations"],
  ["maxiter", "maxIterations"],
  ["m", "preconditioner"],
  ["pc", "preconditioner"],
  ["callback", "onProgress"],
  ["timeout", "timeLimit"],
]);

function nearest(word: string, known: readonly string[]): string {
  const typed = word.slice(0, 40).toLowerCase();
  const synonym = SYNONYMS.get(typed);
  if (synonym && known.includes(synonym)) return synonym;
  const distances = known.map((name) =>
    name.toLowerCase().startsWith(typed)
      ? 1 - typed.length / name.length
      : editDistance(typed, name.toLowerCase()),
  );
  return known[distances.indexOf(Math.min(...distances))];
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++)
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + Number(a[i] !== b[j])));
    above = row;
  }
  return above[b.length];
}
