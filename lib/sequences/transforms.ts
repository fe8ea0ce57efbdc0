// The transforms by name: how many terms each takes, and which table it fills.
import { differences, tabulate } from "./numbers.js";
import { BREAKDOWN_TOLERANCE } from "./polynomials.js";
import * as tables from "./tables.js";

export const TRANSFORMS = [
  "epsilon",
  "ala-epsilon",
  "polynomial",
  "rational",
  "e",
  "w",
  "theta",
  "king",
  "schroder",
] as const;
export const NODES = ["differences", "aitken", "reciprocal"] as const;
export const AUXILIARIES = ["powers", "overholt", "products"] as const;

export interface Choice {
  readonly method: (typeof TRANSFORMS)[number];
  readonly nodes?: (typeof NODES)[number] | ((n: number) => number) | undefined;
  readonly auxiliary?: (typeof AUXILIARIES)[number] | ((i: number, n: number) => number) | undefined;
  readonly variant?: 1 | 2 | undefined;
}

export interface Transform {
  /** The least order. */
  readonly least: number;
  /** How many terms an estimate of order k takes. */
  terms(k: number): number;
  /** The estimate from the terms S, of which the first has index n. */
  at(S: readonly number[], k: number, n: number): number;
}

function interpolation({ method, nodes = "differences" }: Choice): Transform {
  const points = (k: number): number => (method === "rational" ? 2 * k : k) + 1;
  const node = (S: readonly number[], i: number, n: number): number => {
    if (typeof nodes === "function") return nodes(n + i);
    if (nodes === "reciprocal") return 1 / (n + i + 1);
    const step = S[i + 1] - S[i];
    return nodes === "differences" ? step : step * (step / (S[i + 2] - S[i + 1] - step));
  };
  const table = method === "rational" ? tables.rational : tables.polynomial;
  return {
    least: 1,
    terms: (k) => points(k) + (nodes === "differences" ? 1 : nodes === "aitken" ? 2 : 0),
    at: (S, k, n) =>
      table(
        S.slice(0, points(k)),
        tabulate(points(k), (i) => node(S, i, n)),
      ),
  };
}

function withAuxiliary({ method, auxiliary = "powers" }: Choice): Transform {
  const named = typeof auxiliary === "string";
  const shifts = method === "e" && named && auxiliary !== "powers";
  return {
    least: 1,
    terms: (k) => (shifts ? 2 * k + 1 : (method === "theta" ? 2 * k : k) + (named ? 2 : 1)),
    at(S, k, first) {
      const d = differences(S.slice(0, this.terms(k)));
      /** g_i(n)/g_i(m), which does not underflow as g itself may. */
      const quotient = (i: number, n: number, m: number): number => {
        if (!named) return auxiliary(i, first + n) / auxiliary(i, first + m);
        if (auxiliary === "powers") return (d[n] / d[m]) ** i;
        if (auxiliary === "overholt") return (d[n + i - 1] / d[m + i - 1]) ** i;
        return tabulate(i, (l) => d[n + l] / d[m + l]).reduce((all, factor) => all * factor);
      };
      if (method !== "e") return tables.processW(S, k, method === "theta", (i, n) => quotient(i, n + 1, n));
      const g = (i: number, n: number): number => (named ? quotient(i, n, 0) : auxiliary(i, first + n));
      return tables.eAlgorithm(
        S.slice(0, k + 1),
        tabulate(k, (i) => tabulate(k + 1, (n) => g(i + 1, n))),
      );
    },
  };
}

export function transformFor(choice: Choice): Transform {
  switch (choice.method) {
    case "epsilon":
      return { least: 1, terms: (k) => 2 * k + 1, at: (S, k) => tables.epsilon(S.slice(0, 2 * k + 1)) };
    case "ala-epsilon":
      return {
        least: 1,
        terms: (k) => 2 * k + 1,
        at: (S, k) =>
          tables
            .epsilonAcrossBlocks(S, k, choice.variant ?? 2, BREAKDOWN_TOLERANCE)
            .slice(0, k + 1)
            .at(-1) as number,
      };
    case "polynomial":
    case "rational":
      return interpolation(choice);
    case "king":
      return {
        least: 2,
        terms: (k) => k + 2,
        at: (S, k) =>
          tables.king(S, (a) =>
            tables.polynomial(
              S.slice(1, k + 2),
              tabulate(k + 1, (i) => S[i] - a),
            ),
          ),
      };
    case "schroder":
      return { least: 2, terms: () => 4, at: tables.schroder };
    default:
      return withAuxiliary(choice);
  }
}

/** The estimate of this order; after a zero denominator that of the highest order that has none, or the last term. */
export function estimate(transform: Transform, S: readonly number[], order: number, n = 0): number {
  for (let k = order; k >= transform.least; k--) {
    const value = transform.at(S, k, n);
    if (Number.isFinite(value)) return value;
  }
  return S[transform.terms(order) - 1];
}
