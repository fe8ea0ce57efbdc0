import type { Entries } from "../direct/entries.js";
import type { Field } from "../matrix/vectors.js";
import { orderings, type Survey } from "../native/orderings.js";

export interface Size {
  readonly order: number;
  readonly nonzeros: number;
  readonly field: Field;
}

/** What `solve` knows of a square matrix before it chooses. Finding it costs a few products. */
export interface Properties extends Size, Survey {
  /** Symmetric, if it is real. */
  readonly hermitian: boolean;
  /** Aᵀ = A, and it is not Hermitian. */
  readonly complexSymmetric: boolean;
}

export function sizeOf({ rows, nonzeros, field }: Entries): Size {
  return { order: rows, nonzeros, field };
}

export function inspect(A: Entries, survey: Survey = orderings.survey(A.handle)): Properties {
  const hermitian = !orderings.findAsymmetry(A.handle);
  const complexSymmetric = !hermitian && A.field === "complex" && !orderings.findAsymmetry(A.handle, false);
  return { ...sizeOf(A), ...survey, hermitian, complexSymmetric };
}

export function isNearlyFull({ order, nonzeros }: Size): boolean {
  return 5 * nonzeros > order * order;
}

/** Whether a typical row reaches across so much of a long vector that products miss the cache. */
export function isScattered(size: Size, { envelope }: Survey): boolean {
  const { order, nonzeros } = size;
  return order >= 30_000 && envelope / order > order / 5 && nonzeros < 200 * order;
}

export function hasDiagonalOfOneSign({ order, positiveDiagonals, negativeDiagonals }: Properties): boolean {
  return positiveDiagonals === order || negativeDiagonals === order;
}

/** Whether constants are nearly in the null space, and couplings oppose the diagonal: what multigrid needs. */
export function isLikeDiffusion(properties: Properties): boolean {
  return hasDiagonalOfOneSign(properties) && properties.opposition >= 0.7 && properties.rowSum <= 0.1;
}

/** The largest row's scale over the smallest's. */
export function rowSpread({ smallestRow, largestRow }: Survey): number {
  return largestRow > 0 ? largestRow / smallestRow : 1;
}
