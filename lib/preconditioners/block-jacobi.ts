import { type Check, integer, invalid, withDefault } from "../checks.js";
import type { Scope } from "../core/scope.js";
import { analyseSparse, rescaled } from "../direct/analysis.js";
import { eliminate } from "../direct/eliminate.js";
import type { Entries } from "../direct/entries.js";
import { KrylovError } from "../errors.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { isList } from "../matrix/vectors.js";
import { orderings } from "../native/orderings.js";
import { preconditioners } from "../native/preconditioners.js";
import { runtime } from "../native.js";
import { type Builder, definePreconditioner } from "./build.js";
import { SWEEPS, type SweepOptions, swept } from "./relaxation.js";

export interface BlockJacobiOptions extends SweepOptions {
  /** The rows in each block, of which the last may have fewer; or a list of every block's. Default 4. */
  blockSize?: number | ArrayLike<number>;
}

/** Blocks up to this order are inverted, which makes applying them a product. Larger ones get a sparse LU. */
const SMALL_BLOCK = 32;

const blockSize: Check<number | number[]> = (value, name) =>
  isList(value) ? Array.from(value, (size, k) => integer(1)(size, `${name}[${k}]`)) : integer(1)(value, name);

const CHECKS = { ...SWEEPS, blockSize: withDefault(4, blockSize) };

function blockStarts(sizes: number | number[], rows: number): Int32Array {
  if (typeof sizes === "number") {
    return Int32Array.from({ length: Math.ceil(rows / sizes) + 1 }, (_, k) => Math.min(k * sizes, rows));
  }
  const starts = [0];
  for (const [k, size] of sizes.entries()) starts.push(starts[k] + size);
  if (starts.at(-1) !== rows) throw invalid("The sum of blockSize", `${rows}, the order of A`, starts.at(-1));
  return Int32Array.from(starts);
}

/** Runs `work` on the diagonal blocks, whose singularity says nothing of A's. */
function onBlocks<T>(scope: Scope, A: Entries, starts: Int32Array, work: (blocks: Entries) => T): T {
  try {
    return work(scope.use(SparseMatrix.adopt(orderings.blockDiagonal(A.handle, starts))));
  } catch (error) {
    if (!(error instanceof KrylovError && error.code === "singular")) throw error;
    const where = error.message.slice(error.message.indexOf(":"));
    throw new KrylovError(
      "zero-pivot",
      `blockJacobi met a singular block${where} Use other blocks, or solve(A, b).`,
    );
  }
}

/** M holds A's diagonal blocks, and is solved with exactly. It suits several unknowns at each node. */
export const blockJacobi: Builder<BlockJacobiOptions> = definePreconditioner({
  name: "blockJacobi",
  checks: CHECKS,
  analyse(scope, A, settings) {
    const starts = blockStarts(settings.blockSize, A.rows);
    const small = starts.every((start, k) => k === 0 || start - starts[k - 1] <= SMALL_BLOCK);
    if (small || A.field === "quaternion") return undefined;
    const { transform, ...rest } = onBlocks(scope, A, starts, (blocks) =>
      analyseSparse(scope, blocks, "lu", "auto"),
    );
    return { handle: transform, ...rest };
  },
  compute(scope, A, settings, analysis) {
    const starts = blockStarts(settings.blockSize, A.rows);
    const once = analysis
      ? onBlocks(scope, A, starts, (blocks) => {
          const transform = rescaled(scope, blocks, "lu", analysis.handle);
          return runtime.retain(eliminate(scope, blocks, { ...analysis, transform }, false).inverse);
        })
      : preconditioners.invertBlocks(A.handle, starts);
    return swept(scope, A, once, settings.sweeps);
  },
});
