// The numerical phase of a factorisation, and the judgement of its pivots.
import { MOST_ENTRIES } from "../checks.js";
import { NativeMap } from "../core/linear-map.js";
import { Scope } from "../core/scope.js";
import { Space } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { PARTS } from "../matrix/vectors.js";
import { direct, type Factored } from "../native/direct.js";
import { orderings } from "../native/orderings.js";
import { type Handle, runtime } from "../native.js";
import { type Analysis, factorBytes, usesFronts } from "./analysis.js";
import type { Entries } from "./entries.js";

/** Sparse LU keeps a diagonal pivot that is this share of its column's largest, which keeps the predicted fill. */
const PIVOT_THRESHOLD = 0.001;
/** Smaller factorisations are over before a second thread would be of use. */
const PARALLEL_OPERATIONS = 2e8;
/** Pivots of a scaled matrix that differ by less than this cannot have made large multipliers. */
const EVEN_PIVOTS = 1e-4;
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

/** Whether factors that were made without full pivoting solve a random system as well as any would. */
function isStable(A: Entries, { inverse, pivotRatio }: Factored, transform: Handle): boolean {
  if (!inverse || pivotRatio < 1 / SINGULAR_CONDITION) return false;
  if (pivotRatio > EVEN_PIVOTS) return true;
  return Scope.run((scope) => {
    const space = new Space(scope, A.rows, A.field);
    const B = scope.own(orderings.transform(A.handle, transform));
    const b = space.random(1);
    const x = new NativeMap(inverse, A).times(b);
    // B has been scaled, so its norm is about 1.
    return space.residual(B, b, x, space.create()) <= 1e-11 * space.norm(x);
  });
}

function factorValues(A: Entries, analysis: Analysis): Factored {
  const { kind, dense, transform, entries } = analysis;
  if (A.field === "quaternion") {
    return direct.quaternion(A.handle, transform, kind === "ldl", analysis.variant === "right-looking");
  }
  if (dense) return direct.dense(kind, A.handle, transform);
  if (usesFronts(analysis)) {
    const factored = direct.frontal(A.handle, transform, kind !== "lu");
    if (kind !== "lu" || isStable(A, factored, transform)) return factored;
    if (factored.inverse) runtime.release(factored.inverse);
  }
  return direct.sparse(kind, A.handle, transform, entries, PIVOT_THRESHOLD);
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
  const threads = analysis.operations * PARTS[A.field] ** 2 < PARALLEL_OPERATIONS ? 1 : undefined;
  const factored = Scope.run(() => factorValues(A, analysis), threads);
  const { inverse: inner, pivotRatio, weakestColumn, indefiniteColumn } = factored;
  const inverse = inner && scope.own(orderings.untransform(scope.own(inner), transform));
  const definite = indefiniteColumn < 0;
  if ((kind === "cholesky" || A.field === "quaternion") && !definite) {
    const instead = A.field === "quaternion" ? "solve(A, b)" : "ldl or lu";
    throw new KrylovError(
      "not-positive-definite",
      `The matrix is not positive definite: the pivot of row ${indefiniteColumn} is not positive. Use ${instead}.`,
    );
  }
  if (kind === "ldl" && !dense && !definite) {
    if (!isStable(A, factored, transform)) {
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
