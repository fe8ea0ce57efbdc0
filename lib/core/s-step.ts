// Arnoldi steps in blocks, after Hoemmen, "Communication-avoiding Krylov subspace methods".
import type { Column, Direction, Expansion } from "./basis.js";
import { GramSchmidt } from "./gram-schmidt.js";
import { addProduct, lengthOf, zeros } from "./interleaved.js";
import type { LinearMap } from "./linear-map.js";
import type { Space, Vec } from "./space.js";

const LONGEST_BLOCK = 15;
const SHORTEST_BLOCK = 3;
/** The first steps of a cycle are unlike the later ones, and cheap anyway. */
const UNSETTLED = 2;
/** A block is at most this share of the steps so far, which bounds the products wasted at the end. */
const SHARE = 1 / 4;

/**
 * A basis that reads its vectors once per block of steps instead of twice per step.
 *
 * The last column of H̄ predicts the next ones, so a three-term recurrence with its entries yields
 * vectors U that are nearly the Arnoldi vectors V. They are stored as they are: one pass finds Uᴴ U,
 * whose Cholesky factor T has U = V T, and H̄ follows from T. Rounding errors grow with T⁻¹, so vectors
 * for which that is large are dropped, and the basis goes back to Gram-Schmidt if too few remain.
 */
export class SStep extends GramSchmidt {
  /** The columns of H̄ in this cycle, and how many of them have been handed out. */
  private columns: Column[] = [];
  private taken = 0;
  /** The columns of T. Empty while the stored vectors are orthogonal. */
  private T: number[][] = [];
  /** The latest column from well inside a cycle. */
  private model: Column | undefined;
  private stepsSoFar = 0;
  private longest = LONGEST_BLOCK;
  /** The most by which a combination may magnify errors; its square times the roundoff is small. */
  private readonly mostGrowth: number;

  constructor(
    space: Space,
    private readonly steps: number,
  ) {
    super(space, "auto");
    this.mostGrowth = space.single ? 40 : 2000;
  }

  override start(first: Vec): number {
    [this.columns, this.T, this.taken] = [[], [], 0];
    return super.start(first);
  }

  override extend(A: LinearMap): Column {
    if (this.taken === this.columns.length) this.grow(A);
    this.stepsSoFar++;
    const column = this.columns[this.taken++];
    if (this.taken > 2 * UNSETTLED) this.model = column;
    return column;
  }

  override combine(y: readonly number[]): Vec {
    return this.T.length === 0 ? super.combine(y) : this.combineInto(this.space.create(), y);
  }

  expand(y: readonly number[]): Expansion | undefined {
    if (this.T.length === 0) return undefined;
    return { terms: this.stored.slice(0, y.length / this.space.parts), coefficients: this.inStored(y) };
  }

  override direction(j: number): Direction {
    this.orthogonalise();
    return super.direction(j);
  }

  /** Stores every v_j in place of its u_j, as Gram-Schmidt has them. */
  private orthogonalise(): void {
    if (this.T.length === 0) return;
    for (let j = this.T.length - 1; j >= 0; j--) this.makeExplicit(j);
    this.directions = this.stored.map((vector, j) => ({ vector, length: this.lengths[j] }));
    this.T = [];
  }

  private grow(A: LinearMap): void {
    const { columns } = this;
    const left = this.steps - columns.length;
    const most = Math.min(this.longest, Math.floor(SHARE * this.stepsSoFar));
    if (most >= SHORTEST_BLOCK && columns.length >= UNSETTLED && this.model) {
      const size = Math.ceil(left / Math.ceil(left / most));
      const accepted = this.block(A, size, this.model);
      this.longest =
        accepted < size ? (this.longest + accepted - 1) >> 1 : Math.min(this.longest + 1, LONGEST_BLOCK);
      if (accepted > 0) return;
    }
    this.orthogonalise();
    columns.push(super.extend(A));
  }

  /** Adds up to `size` columns, and returns how many. */
  private block(A: LinearMap, size: number, model: Column): number {
    const { space, stored, lengths } = this;
    const { parts } = space;
    const first = stored.length;
    if (this.T.length === 0) this.T = lengths.map((length, j) => this.unit(j, length));
    // The recurrence goes on from the last two vectors, so they are put right once they have drifted.
    if (this.growth(first - 1) > this.mostGrowth ** 0.25) {
      this.makeExplicit(first - 1);
      this.makeExplicit(first - 2);
    }

    // A u_j = u_{j-1} beta + u_j alpha + u_{j+1} gamma, for vectors of one length.
    const alpha = model.entries.slice(-parts);
    const beta = model.entries.slice(-2 * parts, -parts);
    const gamma = model.below;
    const recurrences: number[][] = [];
    const steps: number[][] = [];
    for (let j = first - 1; j < first - 1 + size; j++) {
      const ratio = j === first - 1 ? lengthOf(this.T[j]) / lengthOf(this.T[j - 1]) : 1;
      const known = [...beta.map((part) => part * ratio), ...alpha];
      steps.push([...this.unit(0, 1 / gamma), ...known.map((part) => -part / gamma)]);
      stored.push(space.create());
      recurrences.push([...known, ...this.unit(0, gamma)]);
    }
    A.recur(stored.slice(first - 2), steps);

    const gram = space.gram(stored, first);
    let accepted = 0;
    while (accepted < size && this.factor(gram[accepted]))
      this.columns.push(this.column(recurrences[accepted++]));
    for (const dropped of stored.splice(first + accepted)) space.recycle(dropped);
    while (lengths.length < stored.length) lengths.push(1);
    return accepted;
  }

  /** Appends the column of T for a vector with these inner products; false if it is too nearly dependent. */
  private factor(products: readonly number[]): boolean {
    const { T } = this;
    const { parts } = this.space;
    const j = T.length;
    const t = products.slice(0, j * parts);
    for (let i = 0; i < j; i++) {
      for (let k = 0; k < i; k++) addProduct(parts, t, i * parts, -1, T[i], k * parts, t, k * parts, true);
      for (let p = 0; p < parts; p++) t[i * parts + p] /= T[i][i * parts];
    }
    T.push([...t, ...this.unit(0, Math.sqrt(products[j * parts] - lengthOf(t) ** 2))]);
    if (this.growth(j) <= this.mostGrowth) return true;
    T.pop();
    return false;
  }

  /** The next column of H̄, from A u_j = U recurrence and u_j = V T e_j. */
  private column(recurrence: readonly number[]): Column {
    const { T, columns } = this;
    const { parts, roundoff } = this.space;
    const j = columns.length;
    const h = this.unit(j + 1, 0);
    const add = (factor: number, column: readonly number[], scalars: readonly number[], at: number): void => {
      for (let i = 0; i < column.length; i += parts) addProduct(parts, h, i, factor, column, i, scalars, at);
    };
    for (const [k, column] of T.slice(-recurrence.length / parts).entries())
      add(1, column, recurrence, k * parts);
    for (const [i, { entries, below }] of columns.entries())
      add(-1, [...entries, ...this.unit(0, below)], T[j], i * parts);
    const scaled = h.map((part) => part / T[j][j * parts]);
    return {
      entries: scaled.slice(0, -parts),
      below: scaled[(j + 1) * parts],
      noise: 10 * roundoff * lengthOf(scaled),
    };
  }

  /** T⁻¹ y: the coefficients of V y in the stored vectors. */
  private inStored(y: readonly number[]): number[] {
    const { parts } = this.space;
    const z = y.slice();
    for (let j = z.length / parts - 1; j >= 0; j--) {
      const column = this.T[j];
      for (let p = 0; p < parts; p++) z[j * parts + p] /= column[j * parts];
      for (let i = 0; i < j; i++) addProduct(parts, z, i * parts, -1, column, i * parts, z, j * parts);
    }
    return z;
  }

  /** How much longer than v_j the terms are that make it. NaN for a failed pivot. */
  private growth(j: number): number {
    const sizes = this.T.map((column) => lengthOf(column));
    return lengthOf(
      this.inStored(this.unit(j, 1)).map((part, k) => part * sizes[Math.floor(k / this.space.parts)]),
    );
  }

  private combineInto(sum: Vec, y: readonly number[]): Vec {
    this.space.combine(sum, this.stored.slice(0, y.length / this.space.parts), this.inStored(y));
    return sum;
  }

  /** Stores v_j in place of u_j. */
  private makeExplicit(j: number): void {
    const { parts } = this.space;
    const diagonal = this.T[j][j * parts];
    if (lengthOf(this.T[j], 0, j * parts) > 0) this.combineInto(this.stored[j], this.unit(j, diagonal));
    this.T[j] = this.unit(j, diagonal);
    this.lengths[j] = diagonal;
  }

  /** `value` e_j, ending at entry j. */
  private unit(j: number, value: number): number[] {
    const numbers = zeros((j + 1) * this.space.parts);
    numbers[j * this.space.parts] = value;
    return numbers;
  }
}
