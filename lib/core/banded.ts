import type { Parts } from "../native.js";
import type { Column, Direction } from "./basis.js";
import { type Defect, type Givens, type Triangularised, triangularise } from "./givens.js";
import { lengthOf, pushReal } from "./interleaved.js";
import type { Space, Vec } from "./space.js";

/** What one more column adds to H̄ = Q R and to Qᴴ β e₁. */
export interface BandedStep extends Triangularised {
  /** The entry of Qᴴ β e₁ that is now final. */
  readonly weight: number[];
}

/** The QR factorisation of a Hessenberg matrix with `width` entries in a column down to the diagonal. */
export class BandedQr {
  private readonly rotations: Givens[] = [];
  /** The last entry of Qᴴ β e₁. */
  rest: number[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly width: number,
    beta: number,
  ) {
    pushReal(parts, this.rest, beta);
  }

  get residualNorm(): number {
    return lengthOf(this.rest);
  }

  /** Takes the end of the next column; or leaves it out and says why, as HessenbergLeastSquares does. */
  append(column: Column): BandedStep | Defect {
    const { parts, rotations } = this;
    const step = triangularise(parts, rotations, column);
    if (typeof step === "string") return step;
    const { above, rotation } = step;
    if (rotations.push(rotation) > this.width) rotations.shift();
    const weight = this.rest;
    pushReal(parts, weight, 0);
    rotation.apply(weight, 0);
    this.rest = weight.splice(parts);
    return { above, rotation, weight };
  }
}

/** x = Z R⁻¹ Qᴴ β e₁, kept up to date from the last `width` columns of Z R⁻¹. */
export class ProgressiveSolution {
  readonly x: Vec;
  private readonly directions: Vec[] = [];

  constructor(
    private readonly space: Space,
    private readonly width: number,
  ) {
    this.x = space.zeros();
  }

  /** Takes the next column of Z. */
  advance({ vector, length }: Direction, { above, rotation, weight }: BandedStep): void {
    const { space, directions, x } = this;
    const coefficients = above.map((entry) => -entry / rotation.length);
    pushReal(space.parts, coefficients, 1 / length / rotation.length);
    const p = directions.length === this.width ? directions[0] : space.create();
    space.combine(p, [...directions, vector], coefficients);
    if (directions.push(p) > this.width) directions.shift();
    const update = weight.slice();
    pushReal(space.parts, update, 1);
    space.combine(x, [p, x], update);
  }
}
