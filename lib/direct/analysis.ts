// What is settled before a factorisation: scales, the order of elimination, and the fill that they lead to.
import type { Scope } from "../core/scope.js";
import { PARTS } from "../matrix/vectors.js";
import type { FactorKind } from "../native/direct.js";
import { orderings, type Scaling } from "../native/orderings.js";
import type { Handle } from "../native.js";
import type { Entries } from "./entries.js";

const ORDERINGS = ["auto", "amd", "colamd", "rcm", "natural"] as const;
export type Ordering = (typeof ORDERINGS)[number];

export const VARIANTS = ["left-looking", "right-looking"] as const;
export type Variant = (typeof VARIANTS)[number];

export interface Analysis {
  readonly kind: FactorKind;
  readonly dense: boolean;
  /** Of a quaternion factorisation. */
  readonly variant?: Variant;
  readonly transform: Handle;
  /** The entries of L, and the flops of a Cholesky factorisation with that pattern. LU takes twice both. */
  readonly entries: number;
  readonly operations: number;
  /** The work space of a multifrontal factorisation, or 0 if there can be none. */
  readonly frontEntries: number;
}

function scalingFor(A: Entries, kind: FactorKind): Scaling {
  if (kind === "cholesky" || kind === "ldl") return "symmetric";
  // Scaling the rows of a least-squares problem would change its solution.
  return A.rows === A.cols ? "both" : "columns";
}

/** The orders of `start`, with scales that suit A. The handle is the scope's, as are all in this file. */
export function rescaled(scope: Scope, A: Entries, kind: FactorKind, start?: Handle): Handle {
  const from = start ?? scope.own(orderings.identity(A.handle));
  return scope.own(orderings.equilibrate(A.handle, from, scalingFor(A, kind)));
}

/** A transform that gives a square A a strong diagonal, and a matrix with the pattern of the result. */
export function withStrongDiagonal(scope: Scope, A: Entries): { transform: Handle; pattern: Handle } {
  if (orderings.survey(A.handle).weakDiagonals === 0) {
    return { transform: rescaled(scope, A, "lu"), pattern: A.handle };
  }
  const transform = scope.own(orderings.match(A.handle));
  return { transform, pattern: scope.own(orderings.transform(A.handle, transform)) };
}

export function denseFill(order: number): Pick<Analysis, "entries" | "operations" | "frontEntries"> {
  return { entries: (order * (order + 1)) / 2, operations: order ** 3 / 3, frontEntries: 0 };
}

export function analyseDense(scope: Scope, A: Entries, kind: FactorKind, variant?: Variant): Analysis {
  return { kind, dense: true, variant, transform: rescaled(scope, A, kind), ...denseFill(A.cols) };
}

export function analyseSparse(scope: Scope, A: Entries, kind: FactorKind, ordering: Ordering): Analysis {
  const { transform, pattern } =
    kind === "lu" ? withStrongDiagonal(scope, A) : { transform: rescaled(scope, A, kind), pattern: A.handle };
  const by = (method: Exclude<Ordering, "auto">): Analysis => {
    const found = orderings.eliminate(pattern, transform, method);
    scope.own(found.transform);
    return { kind, dense: false, ...found };
  };
  if (kind === "qr") return by("colamd");
  if (ordering !== "auto") return by(ordering);
  const symmetric = by("amd");
  const heavy = symmetric.operations > 2000 * A.nonzeros;
  if (kind !== "lu" || !heavy || orderings.patternSymmetry(pattern) >= 0.5) return symmetric;
  const columns = by("colamd");
  // Its prediction is several times too high, and the LU that it needs is about as many times slower.
  return columns.operations < symmetric.operations ? columns : symmetric;
}

/** Eigen's LDL is as quick as fronts are while the columns of the factor are very short. */
export function usesFronts({
  kind,
  entries,
  operations,
  frontEntries,
}: Omit<Analysis, "transform">): boolean {
  return frontEntries > 0 && (kind === "lu" || operations > 8 * entries);
}

/** About the most memory that the factorisation holds at once. */
export function factorBytes(A: Entries, { kind, dense, entries, frontEntries }: Analysis): number {
  const scalar = 8 * PARTS[A.field];
  if (dense) return scalar * A.rows * A.cols;
  const [factors, vectors] = kind === "cholesky" || kind === "ldl" ? [1, 8] : [2, 32];
  return (scalar + 4) * (factors * entries + 3 * A.nonzeros + vectors * A.rows) + scalar * frontEntries;
}
