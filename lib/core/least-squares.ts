import type { Parts } from "../native.js";
import type { Column } from "./basis.js";
import { type Defect, type Givens, triangularise } from "./givens.js";
import { addProduct, lengthOf, pushReal } from "./interleaved.js";
import { ROUNDOFF } from "./scalar.js";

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
  append(column: Column): Defect | undefined {
    const { parts, rotations } = this;
    const step = triangularise(parts, rotations, column);
    if (typeof step === "string") return step;
    const { above, rotation } = step;
    const diagonal = above.length;
    rotations.push(rotation);
    this.columns.push(above);
    pushReal(parts, this.g, 0);
    rotation.apply(this.g, diagonal);
    return undefined;
  }

  /** |c| of the latest rotation. The Galerkin residual is `residualNorm` over this; 0 if H is singular. */
  get cosine(): number {
    const cosine = lengthOf(this.rotations.at(-1)?.c ?? [1]);
    return cosine > 10 * ROUNDOFF ? cosine : 0;
  }

  /** The least-squares solution, as it was after `steps` columns. */
  solve(steps = this.columns.length): number[] {
    return this.substitute(this.g.slice(0, steps * this.parts));
  }

  /** The solution of H y = β e₁ as it was after `steps` columns, when `cosine` had this nonzero value. */
  solveSquare(steps: number, cosine: number): number[] {
    // Before the last rotation the last row was c d y = g, and after it d y = conj(c) g.
    const last = (steps - 1) * this.parts;
    const g = this.g.slice(0, last + this.parts);
    return this.substitute(g.map((part, k) => (k < last ? part : part / cosine / cosine)));
  }

  /** Overwrites y with R⁻¹ y, for as much of R as y is long. */
  private substitute(y: number[]): number[] {
    const { parts, columns } = this;
    for (let j = y.length / parts - 1; j >= 0; j--) {
      for (let p = 0; p < parts; p++) y[j * parts + p] /= this.rotations[j].length;
      for (let i = 0; i < j; i++) addProduct(parts, y, i * parts, -1, columns[j], i * parts, y, j * parts);
    }
    return y;
  }
}
