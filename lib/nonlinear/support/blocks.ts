// Real sparse matrices put together from others. Each lives until the scope that it is made in ends.
import type { Scope } from "../../core/scope.js";
import type { Vec } from "../../core/space.js";
import { type Block, placed } from "../../matrix/algebra.js";
import { SparseMatrix } from "../../matrix/sparse.js";
import type { Field } from "../../matrix/vectors.js";
import { matrices } from "../../native/matrices.js";
import { nonlinear } from "../../native/nonlinear.js";
import type { Handle } from "../../native.js";

export const adopt = (scope: Scope, handle: Handle): SparseMatrix =>
  scope.use(SparseMatrix.adopt<"real">(handle));

export function sumOfBlocks(
  scope: Scope,
  rows: number,
  cols: number,
  blocks: readonly Block[],
): SparseMatrix {
  return adopt(scope, placed(rows, cols, blocks));
}

export function diagonalMatrix(scope: Scope, diagonal: Vec): SparseMatrix {
  return adopt(scope, nonlinear.diagonalMatrix(diagonal.id));
}

export function transpose(scope: Scope, A: SparseMatrix<Field>): SparseMatrix {
  return adopt(scope, matrices.transpose(A.handle, false));
}

/** Row k is factors[k] times row picks[k] of A, or times its row k. */
export function pickRows(
  scope: Scope,
  A: SparseMatrix<Field>,
  factors: Float64Array,
  picks?: Int32Array,
): SparseMatrix {
  return adopt(scope, nonlinear.pickRows(A.handle, picks, factors));
}
