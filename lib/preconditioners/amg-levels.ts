// Pairwise aggregation, after Notay, "An aggregation-based algebraic multigrid method".

import { matrices } from "../native/matrices.js";
import { multigrid } from "../native/multigrid.js";
import { type Handle, runtime } from "../native.js";

/** A level's matrix, with a smoother and the groups that make the next level; or, at the end, its inverse. */
export interface Level {
  readonly order: number;
  readonly nonzeros: number;
  readonly handles: {
    readonly matrix: Handle;
    readonly smoother?: Handle;
    readonly groups?: Handle;
    readonly inverse?: Handle;
  };
}

/** A level of this order or less is inverted. */
const SMALL = 100;
/** A row whose diagonal is this many times the sum of its other entries needs no coarse level. */
const DOMINANCE = 5;
/** Rounding in the sums that make a coarse matrix hides a zero singular value up to about here. */
const CUTOFF = 1e-12;

const orderOf = (matrix: Handle): number => matrices.shape(matrix).rows;

interface Coarsening {
  readonly groups: Handle;
  readonly matrix: Handle;
}

/** Pairs of pairs, and once more if that is not enough. Undefined if the matrix will not coarsen. */
function aggregate(fine: Handle, strength: number): Coarsening | undefined {
  let groups = multigrid.pairUp(fine, strength, DOMINANCE);
  let matrix = multigrid.coarsen(groups, fine);
  for (let pass = 1; pass < 3 && 3 * orderOf(matrix) > orderOf(fine); pass++) {
    const pairs = multigrid.pairUp(matrix, strength, Infinity);
    const spent = [groups, matrix, pairs];
    groups = multigrid.join(groups, pairs);
    matrix = multigrid.coarsen(pairs, matrix);
    for (const handle of spent) runtime.release(handle);
  }
  if (orderOf(matrix) > 0 && orderOf(matrix) < 0.8 * orderOf(fine)) return { groups, matrix };
  runtime.release(groups);
  runtime.release(matrix);
  return undefined;
}

function buildLevels(
  finest: Handle,
  coarsen: (matrix: Handle, depth: number) => Coarsening | undefined,
): Level[] {
  const levels: Level[] = [];
  for (let matrix: Handle | undefined = runtime.retain(finest); matrix; ) {
    const size = { order: orderOf(matrix), nonzeros: matrices.nonzeros(matrix) };
    if (size.order > 0 && size.order <= SMALL) {
      return [...levels, { ...size, handles: { matrix, inverse: multigrid.pseudoInverse(matrix, CUTOFF) } }];
    }
    const next: Coarsening | undefined = coarsen(matrix, levels.length);
    levels.push({
      ...size,
      handles: { matrix, smoother: multigrid.smoother(matrix), ...(next && { groups: next.groups }) },
    });
    matrix = next?.matrix;
  }
  return levels;
}

export function newLevels(A: Handle, strength: number): Level[] {
  return buildLevels(A, (matrix) => aggregate(matrix, strength));
}

/** The levels of another matrix, with the same groups. */
export function refreshedLevels(A: Handle, levels: readonly Level[]): Level[] {
  return buildLevels(A, (matrix, depth) => {
    const { groups } = levels[depth].handles;
    return groups && { groups: runtime.retain(groups), matrix: multigrid.coarsen(groups, matrix) };
  });
}
