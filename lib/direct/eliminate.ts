// The numerical phase of a factorisation, and the judgement of its pivots.
import { MOST_ENTRIES } from "../checks.js";
import { NativeMap } from "../core/linear-map.js";
import type { Scope } from "../core/scope.js";
import { Space } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { direct } from "../native/direct.js";
import { orderings } from "../native/orderings.js";
import { type Handle, runtime } from "../native.js";
import { type Analysis, factorBytes } from "./analysis.js";
import type { Entries } from "./entries.js";

/** Sparse LU keeps a diagonal pivot that is this share of its column's largest, which keeps the predicted fill. */
const PIVOT_THRESHOLD = 0.001;
/** Pivots that differ by more than this are worth a second look. */
const WIDE_PIVOTS = 1e-8;
/** Beyond this condition number a solution has no digit that can be trusted. */
const SINGULAR_CONDITION = 1e15;

export interface Elimination {
  /** The inverses of A and of the transformed matrix. Both handles are the scope's. */
  readonly inverse: Handle;
  readonly inner: Handle;
  readonly definite: boolean;
}

/** An estimate of ‖A‖₁ ‖A⁻¹‖₁, or of the same for what `transform` makes of A. */
export function conditionOf(scope: Scope, A: Entries, inverse: Handle, transform?: Handle): number {
  const norm = orderings.normOne(A.handle, transform ?? scope.own(orderings.identity(A.handle)));
  return norm * direct.estimateNormOne(inverse);
}

function isBackwardStable(scope: Scope, A: Entries, inverse: Handle): boolean {
  const space = new Space(scope, A.rows, A.field);
  const b = space.random(1);
  const x = new NativeMap(inverse, A).times(b);
  return space.residual(A.handle, b, x, space.create()) <= 1e-11 * A.normBound() * space.norm(x);
}

/**
 * Factorises a matrix that is neither empty nor wide; `line` is what errors call its columns. Throws
 * "zero-pivot" if it is a sparse LDL that needs pivoting.
 */
export function eliminate(
  scope: Scope,
  A: Entries,
  analysis: Analysis,
  allowNearlySingular: boolean,
  line = "column",
): Elimination {
  const { kind, dense, transform, entries } = analysis;
  if (!dense && entries > MOST_ENTRIES / 4) {
    throw new KrylovError("too-large", `The factors would have over ${entries} entries. Use solve(A, b).`);
  }
  runtime.requireMemory(factorBytes(A, analysis));
  const {
    inverse: inner,
    pivotRatio,
    weakestColumn,
    indefiniteColumn,
  } = dense
    ? direct.dense(kind, A.handle, transform)
    : direct.sparse(kind, A.handle, transform, entries, PIVOT_THRESHOLD);
  const inverse = inner && scope.own(orderings.untransform(scope.own(inner), transform));
  const definite = indefiniteColumn < 0;
  if (kind === "cholesky" && !definite) {
    throw new KrylovError(
      "not-positive-definite",
      `The matrix is not positive definite: the pivot of row ${indefiniteColumn} is not positive. Use ldl or lu.`,
    );
  }
  if (kind === "ldl" && !dense && !definite) {
    if (!inverse || pivotRatio < WIDE_PIVOTS || !isBackwardStable(scope, A, inverse)) {
      throw new KrylovError(
        "zero-pivot",
        `The pivot of row ${weakestColumn} is too small to use without pivoting.`,
      );
    }
  }
  const dependent = `${line} ${weakestColumn} is a combination of the others`;
  if (!inner || !inverse) throw new KrylovError("singular", `The matrix is singular: ${dependent}.`);
  if (!allowNearlySingular && pivotRatio < WIDE_PIVOTS) {
    const scaled = conditionOf(scope, A, inner, transform);
    if (!(scaled < SINGULAR_CONDITION || conditionOf(scope, A, inverse) < SINGULAR_CONDITION)) {
      throw new KrylovError("singular", `The matrix is singular to working precision: ${dependent}.`);
    }
  }
  return { inverse, inner, definite };
}
