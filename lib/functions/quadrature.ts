import type { Scalar } from "../core/scalar.js";
import { eigenvalues } from "../core/small/decompositions.js";
import { SmallMatrix } from "../core/small/matrix.js";
import { largest } from "../solvers/block/lanes.js";
import { lastRows, type Projection, padded, resolve, sideBySide } from "../solvers/block/projected.js";
import type { Node, RuleMaker, Rules } from "./rules.js";

const MOST_NODES = 2 ** 14;

/** A cycle's projection, and the N of its starting block V₁ N. */
export interface Cycle extends Projection {
  readonly N: SmallMatrix;
}

/** The cycle adds V Y to the result. `noise` is the rounding error in Y, relative to the result. */
export interface Update {
  readonly Y: SmallMatrix;
  readonly noise: number;
  /** The eigenvalues of the cycle's projection. */
  readonly ritz: readonly Scalar[];
}

/**
 * The error of f(A) B is an integral of the errors of shifted systems. This follows their residuals
 * at the nodes, and replays the small matrices of past cycles whenever it needs other nodes.
 */
export class Quadrature {
  private readonly past: Cycle[] = [];
  private readonly ritz: Scalar[][] = [];
  private rules: Rules | undefined;
  private level = 0;
  private nodes: Node[] = [];
  /** The residual at node i is the next starting block times the i-th share of these columns. */
  private G: SmallMatrix | undefined;

  /** The rule is refined until one half as fine agrees with it to `tolerance`. */
  constructor(
    private readonly makeRules: RuleMaker,
    private readonly tolerance: number,
  ) {}

  /** `sizes` are the norms of the result's columns so far. Nothing if no rule serves. */
  advance(cycle: Cycle, sizes: readonly number[]): Update | undefined {
    if (!cycle.K.isFinite()) return undefined;
    const ritz = eigenvalues(cycle.K);
    this.ritz.push(ritz);
    const isOld = this.rules?.ages && Number.isInteger(Math.log2(this.ritz.length));
    if (isOld || !ritz.every((z) => this.rules?.covers(z))) {
      this.rules = this.makeRules(this.ritz.flat());
      if (!this.refine(0)) return undefined;
    }
    for (let before = Infinity; ; ) {
      const solutions = this.solve(cycle);
      const Y = this.sum(solutions, () => 1);
      const scales = Y.columnNorms().map((norm, j) => Math.max(norm, sizes[j]));
      const relative = (X: SmallMatrix): number =>
        largest(X.columnNorms().map((norm, j) => norm && norm / scales[j]));
      const gap = relative(this.sum(solutions, (k) => (k % 2 ? 1 : -1)));
      // Once twice the nodes do not help, the gap is made of rounding errors.
      const settled = gap < 1e-5 && gap > before / 4;
      if (gap <= this.tolerance || settled) {
        this.G = lastRows(solutions, cycle.u.cols);
        this.past.push(cycle);
        return { Y, noise: settled ? gap : 0, ritz };
      }
      if (Number.isNaN(gap) || !this.refine(this.level + 1)) return undefined;
      before = gap;
    }
  }

  private refine(level: number): boolean {
    if (!this.rules || (level > 0 && 2 * this.nodes.length > MOST_NODES)) return false;
    [this.level, this.nodes, this.G] = [level, this.rules.nodes(level), undefined];
    for (const cycle of this.past) this.G = lastRows(this.solve(cycle), cycle.u.cols);
    return true;
  }

  private solve(cycle: Cycle): SmallMatrix {
    const [{ G, nodes }, { K, N }] = [this, cycle];
    const shifts = nodes.map(({ shift }) => shift);
    return resolve(cycle, shifts, padded(K.rows, G ? N.times(G) : sideBySide(nodes.map(() => N))));
  }

  /** Σ sign(i) wᵢ Yᵢ. With alternating signs that is the difference from the rule on every other node. */
  private sum({ rows, cols, field, data }: SmallMatrix, sign: (k: number) => number): SmallMatrix {
    const { nodes } = this;
    const weights = new SmallMatrix(nodes.length, 1, field);
    for (const [k, { weight }] of nodes.entries()) weights.set(k, 0, weight.times(sign(k)));
    const width = cols / nodes.length;
    return new SmallMatrix(
      rows,
      width,
      field,
      new SmallMatrix(rows * width, nodes.length, field, data).times(weights).data,
    );
  }
}
