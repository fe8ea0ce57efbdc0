import type { LinearMap } from "../core/linear-map.js";
import { Space, type Vec } from "../core/space.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { imaging } from "../native/imaging.js";
import type { Grid } from "./image.js";

/** F(x) = ‖A x − b‖² + λ Σ √(|D x|² + e²), where the sum is over the pixels. */
export interface Problem {
  readonly A: LinearMap;
  readonly b: Vec;
  /** The first guess at x, which the method may take over. */
  readonly start: Vec;
  readonly variation: Variation;
  readonly lambda: number;
}

/** The smoothed total variation, and the quadratic form Dᵀ W² D that stands for it near one image. W starts as I. */
export class Variation {
  private readonly weights: Vec;
  private readonly width: number;

  constructor(
    space: Space,
    { width, height }: Grid,
    private readonly smoothing: number,
  ) {
    // One column has the same differences as one row.
    this.width = width === 1 ? height : width;
    const reals = new Space(space.scope, space.length, "real");
    this.weights = reals.create();
    imaging.reweight(reals.zeros().id, this.width, 1, this.weights.id);
  }

  /** Makes W that of x, and returns the variation of x. */
  reweight(x: Vec): number {
    return imaging.reweight(x.id, this.width, this.smoothing, this.weights.id);
  }

  /** y += factor Dᵀ W² D x. */
  addProduct(x: Vec, factor: number, y: Vec): void {
    imaging.addLaplacian(x.id, this.width, this.weights.id, factor, y.id);
  }

  /** Vᴴ Dᵀ W² D V by columns, on and above the diagonal. */
  project(V: readonly Vec[]): Float64Array {
    return imaging.differenceGram(
      Int32Array.from(V, ({ id }) => id),
      this.width,
      this.weights.id,
    );
  }

  /** Dᵀ W² D, made definite by tying its first pixel to 0. That changes a solution only by a constant. */
  pinnedMatrix(): SparseMatrix {
    const { width } = this;
    const n = this.weights.space.length;
    const { centre, across, down } = imaging.laplacianDiagonals(width, this.weights.id);
    centre[0] += centre[0] || 1;
    const bands = [
      { offset: 1, entries: across },
      { offset: width, entries: down },
    ].filter(({ offset }) => offset < n);
    return SparseMatrix.fromDiagonals({
      rows: n,
      cols: n,
      offsets: [0, ...bands.flatMap(({ offset }) => [offset, -offset])],
      diagonals: [
        centre,
        ...bands.flatMap(({ offset, entries }) => [offset, offset].map((k) => entries.subarray(0, n - k))),
      ],
    });
  }
}
