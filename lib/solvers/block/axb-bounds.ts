// The error bounds of Mohseni Moghadam, Rivaz, Tajaddini and Saberi Movahed, Theorem 3.5. They are stated
// for FOM, but their proofs use only the residual, so they hold for any iterate.
import { type Check, invalid, isObject, readOptions } from "../../checks.js";
import type { LinearMap } from "../../core/linear-map.js";
import type { Space } from "../../core/space.js";
import type { Iterate, LinearSystem } from "../../core/system.js";
import { ritzValues } from "./process.js";

type Interval = readonly [least: number, greatest: number];

/** Intervals of positive numbers that hold the eigenvalues of A and of B. */
export interface Spectra {
  A: Interval;
  B: Interval;
}

/** Bounds on √trace(Eᴴ A E B), where E is the error of X. */
export interface AxbBounds {
  /** "estimate" when the ends of the spectra were estimated. */
  kind: "bound" | "estimate";
  /** The paper's UB1 to UB4. */
  values: [number, number, number, number];
  least: number;
}

const interval: Check<Interval> = (value, name) => {
  const [low, high] = Array.isArray(value) && value.length === 2 ? value : [];
  if (Number.isFinite(low) && Number.isFinite(high) && low > 0 && low <= high) return [low, high];
  throw invalid(`errorBounds.${name}`, "[least, greatest] with 0 < least ≤ greatest", value);
};

export const boundsOption: Check<boolean | Spectra> = (value = false, name = "") => {
  if (typeof value === "boolean") return value;
  if (isObject(value)) return readOptions<Spectra>({ A: interval, B: interval }, value, name);
  throw invalid(name, "true, false or { A: [least, greatest], B: [least, greatest] }", value);
};

/** The ends of the Ritz values of Hermitian A and B; nothing if one is not positive definite. */
export function estimateSpectra(space: Space, ...maps: [LinearMap, LinearMap]): Spectra | undefined {
  const [A, B] = maps.map((map): Interval => {
    const values = ritzValues(space, map, 80).map(({ re }) => re);
    return [Math.min(...values), Math.max(...values)];
  });
  return [A, B].every(([low, high]) => low > 0 && low <= high) ? { A, B } : undefined;
}

/** Null if the residual shows that the operator is not positive definite. */
export function errorBounds(
  system: LinearSystem,
  { x, residualNorm }: Iterate,
  lastCycle: { residual: number; correction: number },
  { A, B }: Spectra,
  kind: AxbBounds["kind"],
): AxbBounds | null {
  if (residualNorm === 0) return { kind, values: [0, 0, 0, 0], least: 0 };
  const { space } = system;
  const [low, high, r, v] = [A[0] * B[0], A[1] * B[1], residualNorm / system.scale, space.create()];
  system.evaluate(x, v);
  space.set(v, [1 / residualNorm, v]);
  const [quotient, kappa] = [space.dot(v, system.A.map.times(v)).re, high / low];
  if (!(quotient > 0)) return null;
  // The last needs a bound on ‖E‖. r/low is one too, in case X is not that cycle's own iterate.
  const distance = Math.max(lastCycle.residual / low + lastCycle.correction, r / low);
  const values: AxbBounds["values"] = [
    r / Math.sqrt(low),
    (r * (kappa + 1)) / (2 * Math.sqrt(kappa * quotient)),
    (r * (kappa + 1)) / (2 * Math.sqrt(high)),
    Math.sqrt(r) * Math.sqrt(distance),
  ];
  return { kind, values, least: Math.min(...values) };
}
