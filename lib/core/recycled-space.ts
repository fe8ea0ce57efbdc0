import type { DenseMatrix } from "../matrix/dense.js";
import type { Columns } from "../matrix/sources.js";
import { type Field, PARTS } from "../matrix/vectors.js";
import { combineDirections, cosines, type Direction, unitColumns } from "./basis.js";
import { lengthOf, pushReal } from "./interleaved.js";
import type { LinearMap } from "./linear-map.js";
import { powerOfTwoNear } from "./scalar.js";
import { eigen, leastSquares, qr, solve } from "./small/decompositions.js";
import { type SmallField, SmallMatrix } from "./small/matrix.js";
import type { Measured, Space, Vec } from "./space.js";

/** The vectors of `count` eigenvalues of largest size. For a real matrix they are real, and a pair stays whole. */
function dominantVectors(M: SmallMatrix, count: number): SmallMatrix {
  const { values, vectors } = eigen(M);
  const order = values.map((_, j) => j).sort((i, j) => values[j].abs - values[i].abs);
  const columns: number[][] = [];
  for (const j of order) {
    const [z, paired] = [vectors.block(0, j, M.rows, 1), M.field === "real" && values[j].im !== 0];
    if (paired && values[j].im < 0) continue;
    const group = paired ? [z, z.scaled({ re: 0, im: 1 })] : [z];
    if (columns.length + group.length > count) break;
    columns.push(...group.map((vector) => vector.in(M.field).column(0)));
  }
  return SmallMatrix.fromColumns(M.rows, M.field, columns);
}

/** Vectors U with A U = C and Cᴴ C = I, which outlive the cycle that made them. */
export class RecycledSpace {
  U: Vec[] = [];
  C: Vec[] = [];
  private readonly field: SmallField;

  /** `kept` is the Context's. */
  constructor(
    private readonly space: Space,
    private readonly A: LinearMap,
    private readonly kept: Vec[],
  ) {
    this.field = space.field as SmallField;
  }

  /** Takes the first `most` columns of a caller's matrix for U. C is left to `refresh`. */
  load({ rows, cols, field, data }: Columns, most: number): void {
    const size = rows * PARTS[field];
    const U = Array.from({ length: Math.min(cols, most) }, (_, j) =>
      this.space.load({ field, length: rows, data: data.subarray(j * size, (j + 1) * size) }),
    );
    this.replace(U, []);
  }

  /** U, with columns of length 1. */
  export(): DenseMatrix<Field> {
    const { space, U } = this;
    return unitColumns(
      space,
      U.map((vector) => ({ vector, length: space.norm(vector) || 1 })),
    );
  }

  /** Computes C afresh, at a product for each vector. Those that depend on the others are dropped. */
  refresh(): void {
    const { space, A } = this;
    const [U, C]: Vec[][] = [[], []];
    for (const c of this.C) space.recycle(c);
    this.C = [];
    for (const u of this.U) {
      space.set(u, [1 / powerOfTwoNear(space.norm(u)), u]);
      const c = space.create();
      let measured = A.applyAndDots(u, c, C);
      const size = measured.norm;
      for (let pass = 0; pass < 2; pass++) {
        subtract(u, U, measured.products, []);
        measured = subtract(c, C, measured.products, C);
      }
      if (!(measured.norm > 1e-8 * size)) continue;
      for (const vector of [u, c]) space.set(vector, [1 / measured.norm, vector]);
      U.push(u);
      C.push(c);
    }
    this.replace(U, C);
  }

  /**
   * Keeps `count` harmonic Ritz vectors, those nearest zero, of the space of U and the Arnoldi vectors V, given
   * that A V = C B + V H̄. Keeps what it has if they cannot be found.
   */
  update(V: readonly Direction[], B: SmallMatrix, H: SmallMatrix, count: number): void {
    const { space, field } = this;
    const k = this.U.length;
    const U = this.U.map((vector) => ({ vector, length: space.norm(vector) }));
    const search = [...U, ...V.slice(0, H.cols)];
    const images = [...this.C.map((vector) => ({ vector, length: 1 })), ...V];
    const [rows, cols] = [images.length, search.length];
    // A search = images G, and F = imagesᴴ search.
    const G = new SmallMatrix(rows, cols, field)
      .setBlock(0, 0, SmallMatrix.diagonal(U.map(({ length }) => 1 / length)))
      .setBlock(0, k, B)
      .setBlock(k, k, H.block(0, 0, V.length, H.cols));
    const F = SmallMatrix.identity(rows, field, cols).setBlock(
      0,
      0,
      SmallMatrix.fromColumns(
        rows,
        field,
        U.map((u) => cosines(space, images, u)),
      ),
    );
    if (!G.isFinite() || !F.isFinite()) return;
    // The harmonic Ritz values θ solve Gᴴ G z = θ Gᴴ F z, so the eigenvalues of G⁺ F are the 1/θ.
    const P = qr(dominantVectors(leastSquares(G, F), count)).Q;
    const { Q, R } = qr(G.times(P));
    const weights = solve(R.transpose(), P.transpose())?.transpose();
    if (!weights || weights.cols === 0) return;
    const combined = (directions: Direction[], M: SmallMatrix): Vec[] =>
      Array.from({ length: M.cols }, (_, j) => combineDirections(space, directions, M.column(j)));
    this.replace(combined(search, weights), this.C);
    this.replace(this.U, combined(images, Q));
  }

  /** Whether `r`, which a cycle should have left orthogonal to C, shows that A U = C no longer holds. */
  hasDrifted({ norm, products }: Measured): boolean {
    return lengthOf(products) > 0.1 * norm;
  }

  clear(): void {
    this.replace([], []);
  }

  private replace(U: Vec[], C: Vec[]): void {
    const now = [...U, ...C];
    for (const old of [...this.U, ...this.C]) if (!now.includes(old)) this.space.recycle(old);
    [this.U, this.C] = [U, C];
    this.kept.splice(0, Infinity, ...now);
  }
}

/** w −= Σ vectors[k] coefficients[k], measured against some others. */
export function subtract(
  w: Vec,
  vectors: readonly Vec[],
  coefficients: readonly number[],
  against: readonly Vec[],
): Measured {
  const factors = coefficients.map((part) => -part);
  pushReal(w.space.parts, factors, 1);
  return w.space.combine(w, [...vectors, w], factors, against);
}
