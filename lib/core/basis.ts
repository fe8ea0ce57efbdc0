import { DenseMatrix } from "../matrix/dense.js";
import { allocate, type Field, unpack } from "../matrix/vectors.js";
import type { LinearMap } from "./linear-map.js";
import type { Space, Vec } from "./space.js";

export const ORTHOGONALIZATIONS = [
  "auto",
  "cgs",
  "cgs2",
  "mgs",
  "mgs-selective",
  "mgs2",
  "householder",
] as const;
export type Orthogonalization = (typeof ORTHOGONALIZATIONS)[number];

/** Column j of a Hessenberg matrix: A v_j = Σ v_i entries[i] + v_{j+1} below. */
export interface Column {
  /** Rows 0 to j, interleaved; or the last of them, in a banded matrix. */
  readonly entries: number[];
  /** Real and not negative; exactly 0 when the basis spans an invariant subspace, to rounding. */
  readonly below: number;
  /** A size below which an entry of this column is lost in rounding. */
  readonly noise: number;
}

/** A basis vector, stored times `length` to save the pass over memory that would normalise it. */
export interface Direction {
  readonly vector: Vec;
  readonly length: number;
}

/** Σ terms[k] coefficients[k], with interleaved coefficients. */
export interface Expansion {
  readonly terms: Vec[];
  readonly coefficients: number[];
}

/** An orthonormal basis that grows by one product at a time. */
export interface Basis {
  /** Begins with the direction of `first`, which it takes over, and returns its norm. */
  start(first: Vec): number;
  /** Adds the new direction in A times the last vector. */
  extend(A: LinearMap): Column;
  /** Σ v_j y[j], as a new vector. */
  combine(y: readonly number[]): Vec;
  /** That sum in the vectors as they are stored, unless those are the directions. */
  expand?(y: readonly number[]): Expansion | undefined;
  /** v_j, as the multiple of it that `extend` gives to A. */
  direction(j: number): Direction;
}

/** Σ directions[j] y[j] over as many as y has entries, as a new vector. */
export function combineDirections(space: Space, directions: readonly Direction[], y: readonly number[]): Vec {
  const sum = space.create();
  const terms = directions.slice(0, y.length / space.parts).map(({ vector }) => vector);
  space.combine(
    sum,
    terms,
    y.map((value, k) => value / directions[Math.floor(k / space.parts)].length),
  );
  return sum;
}

/** The inner products vᴴ w of the `directions` with `w`, as if all were of length 1, interleaved. */
export function cosines(space: Space, directions: readonly Direction[], w: Direction): number[] {
  const vectors = directions.map(({ vector }) => vector);
  const { products } = space.dots(vectors, w.vector);
  return products.map((part, k) => part / directions[Math.floor(k / space.parts)].length / w.length);
}

/** The `directions`, of length 1, as a caller gets them. */
export function unitColumns(space: Space, directions: readonly Direction[]): DenseMatrix<Field> {
  const size = space.length * space.parts;
  const data = allocate(size * directions.length);
  directions.forEach(({ vector, length }, j) => {
    const unit = space.copy(vector, 1 / length);
    space.store(unit, data.subarray(j * size, (j + 1) * size));
    space.recycle(unit);
  });
  return new DenseMatrix<Field>(space.length, directions.length, unpack(data, space.field));
}
