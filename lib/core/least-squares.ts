import type { Parts } from "../native.js";
import type { Column } from "./basis.js";
import { Givens } from "./givens.js";
import { addProduct, lengthOf, pushReal } from "./interleaved.js";

/** min ‖β e₁ − H̄ y‖ for a Hessenberg matrix that grows by columns, through its QR factorisation. */
export class HessenbergLeastSquares {
  private readonly rotations: Givens[] = [];
  /** The columns of R above its diagonal, which is the rotations' lengths. */
  private readonly columns: number[][] = [];
  /** Qᴴ β e₁. */
  private readonly g: number[] = [];

  constructor(
    private readonly parts: Parts,
    beta: number,
  ) {
    pushReal(parts, this.g, beta);
  }

  get residualNorm(): number {
    return lengthOf(this.g, this.g.length - this.parts);
  }

  /** Adds a column; or leaves it out and says why, if it depends on the others or is not finite. */
  append({ entries, below, noise }: Column): "singular" | "non-finite" | undefined {
    const { parts, rotations } = this;
    const column = entries.slice();
    for (let i = 0; i < rotations.length; i++) rotations[i].apply(column, i * parts);
    const diagonal = rotations.length * parts;
    const rotation = new Givens(parts, column, diagonal, below);
    if (!Number.isFinite(rotation.length + noise)) return "non-finite";
    if (rotation.length <= noise) return "singular";
    rotations.push(rotation);
    this.columns.push(column);
    pushReal(parts, this.g, 0);
    rotation.apply(this.g, diagonal);
    return undefined;
  }

  solve(): number[] {
    const { parts, columns } = this;
    const y = this.g.slice(0, -parts);
    for (let j = columns.length - 1; j >= 0; j--) {
      for (let p = 0; p < parts; p++) y[j * parts + p] /= this.rotations[j].length;
      for (let i = 0; i < j; i++) addProduct(parts, y, i * parts, -1, columns[j], i * parts, y, j * parts);
    }
    return y;
  }
}
