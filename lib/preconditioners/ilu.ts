// Incomplete factorisations on a fixed pattern. Saad, "Iterative Methods for Sparse Linear Systems", section 10.3.
import {
  type Check,
  dimension,
  finiteNumber,
  integer,
  invalid,
  MOST_ENTRIES,
  optional,
  withDefault,
} from "../checks.js";
import { Scope } from "../core/scope.js";
import { type Entries, ownEntries, requireHermitian, shifted } from "../direct/entries.js";
import { KrylovError } from "../errors.js";
import { isMatrixLike, type MatrixLike } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import {
  allocate,
  type Complex,
  isVectorLike,
  type Packed,
  packFinite,
  requireLength,
  type VectorLike,
} from "../matrix/vectors.js";
import { algebra } from "../native/algebra.js";
import { orderings } from "../native/orderings.js";
import { preconditioners } from "../native/preconditioners.js";
import { type Handle, runtime } from "../native.js";
import { type Builder, definePreconditioner } from "./build.js";

export interface DiagonalShiftOptions {
  /** Added to the diagonal before factorising: one number, or one for each row. */
  shift?: number | Complex | VectorLike;
}

interface CompressibleOptions extends DiagonalShiftOptions {
  /**
   * Stands for each zero on the diagonal, as the 1/β of pseudo-compressibility does in the continuity equation.
   * Strigberger, Baruzzi, Habashi and Fortin, "Some Special Purpose Preconditioners for Conjugate Gradient-like
   * Methods Applied to CFD".
   */
  compressibility?: number;
}

export interface Ilu0Options extends CompressibleOptions {
  /** A matrix whose entries, with the diagonal, mark where the factors may have theirs. Default: A. */
  pattern?: MatrixLike;
  /** Fills every square block of this order that the pattern touches. Default 1. */
  blockSize?: number;
}

export interface IlukOptions extends CompressibleOptions {
  /** The level of fill, where 0 is none. Default 1. */
  level?: number;
}

export const NO_SHIFT: Packed = { field: "real", length: 1, data: Float64Array.of(0) };

export const shift: Check<Packed | undefined> = optional((value, name) => {
  const { field, length, data } = packFinite(isVectorLike(value) ? value : [value], name);
  return { field, length, data: data.slice() };
});

const pattern: Check<Entries | undefined> = optional((value, name) => {
  if (isMatrixLike(value)) return ownEntries(value, name);
  throw invalid(name, "a matrix", value);
});

const compressibility = optional(finiteNumber);

const ILU0_CHECKS = { shift, compressibility, pattern, blockSize: withDefault(1, integer(1, MOST_ENTRIES)) };
const ILUK_CHECKS = { shift, compressibility, level: withDefault(1, dimension) };

/** What is factorised in place of A. */
export function modified(scope: Scope, A: Entries, shifts: Packed | undefined, filled?: Handle): Handle {
  const placed = filled ? scope.own(orderings.onPattern(A.handle, filled)) : A.handle;
  if (!shifts) return placed;
  if (shifts.length !== 1) requireLength(shifts, A.rows, "shift", `A has ${A.rows} rows`);
  if (shifts.field !== "real" && shifts.field !== A.field)
    throw invalid("shift", `${A.field}, as A is`, shifts.field);
  return shifted(scope, placed, A.field, shifts);
}

/** A with `entry` in place of each zero on its diagonal. */
function compressible(scope: Scope, A: Entries, entry: number | undefined): Entries {
  if (entry === undefined) return A;
  const data = allocate(A.rows);
  for (const row of algebra.diagonalSigns(A.handle).zero) data[row] = entry;
  const handle = shifted(scope, A.handle, A.field, { field: "real", length: A.rows, data });
  return scope.use(SparseMatrix.adopt(runtime.retain(handle)));
}

/** Incomplete LU without fill: L U equals A on A's own pattern, or on one that is given. It has two factors. */
export const ilu0: Builder<Ilu0Options> = definePreconditioner({
  name: "ilu0",
  checks: ILU0_CHECKS,
  analyse(scope, A, { pattern: given, blockSize }) {
    if (!given && blockSize === 1) return undefined;
    const { rows, cols, handle } = given ?? A;
    if (rows !== A.rows || cols !== A.cols) {
      throw new KrylovError(
        "dimension-mismatch",
        `pattern is ${rows} × ${cols}, but A is ${A.rows} × ${A.cols}.`,
      );
    }
    return { handle: scope.own(preconditioners.fillBlocks(handle, blockSize)) };
  },
  compute: (scope, A, settings, filled) =>
    scope.own(
      preconditioners.ilu0(
        modified(scope, compressible(scope, A, settings.compressibility), settings.shift, filled?.handle),
        "ilu0",
      ),
    ),
});

/** Incomplete LU that keeps the fill up to a level. It has two factors. */
export const iluk: Builder<IlukOptions> = definePreconditioner({
  name: "iluk",
  checks: ILUK_CHECKS,
  analyse: (scope, A, { level }) => ({ handle: scope.own(preconditioners.fillToLevel(A.handle, level)) }),
  compute: (scope, A, settings, filled) =>
    scope.own(
      preconditioners.ilu0(
        modified(scope, compressible(scope, A, settings.compressibility), settings.shift, filled?.handle),
        "iluk",
      ),
    ),
});

/** The shares by which ic0 enlarges the diagonal, in turn, while it meets a negative pivot. */
const ENLARGEMENTS = [0, 2 ** -8, 2 ** -6, 2 ** -4, 2 ** -2, 1];

/**
 * Incomplete Cholesky without fill, M = L Lᴴ, for a symmetric (Hermitian) positive definite matrix. That
 * can break down; unless a shift is given, the diagonal is then enlarged until it does not, as in
 * Manteuffel, "An Incomplete Factorization Technique for Positive Definite Linear Systems".
 */
export const ic0: Builder<DiagonalShiftOptions> = definePreconditioner({
  name: "ic0",
  checks: { shift },
  compute(scope, A, settings) {
    requireHermitian(A, "ic0", "ilu0");
    let failure: unknown;
    for (const share of settings.shift ? [0] : ENLARGEMENTS) {
      try {
        return scope.own(
          Scope.run((trial) =>
            preconditioners.ic0(
              share === 0
                ? modified(trial, A, settings.shift)
                : shifted(trial, A.handle, A.field, NO_SHIFT, share),
            ),
          ),
        );
      } catch (error) {
        if (!(error instanceof KrylovError && error.code === "not-positive-definite")) throw error;
        failure ??= error;
      }
    }
    throw failure;
  },
});
