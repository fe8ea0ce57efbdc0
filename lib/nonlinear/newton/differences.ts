// Choquet and Erhel, "Newton-GMRES Algorithm Applied to Compressible Flows".
import { LinearMap } from "../../core/linear-map.js";
import type { Vec } from "../../core/space.js";
import { KrylovError } from "../../errors.js";
import { dot, filled, magnitudeAtLeast, magnitudeTimes, over } from "../support/entrywise.js";
import type { NonlinearSystem, Point } from "../system.js";

/** How far differences reach. */
export interface Reach {
  /** The relative accuracy of F. */
  readonly accuracy: number;
  /** The size below which an unknown counts as small. */
  readonly typical: Vec;
}

/** The multiples of the usual step that are tried in turn, when it leaves the domain of F. */
export const RETREATS = [1, -1, 1e-4, -1e-4, 1e-8, -1e-8];

/** J v by a difference of F. */
export class DifferenceMap extends LinearMap {
  /** 1/max(|x|, typical). */
  private readonly weights: Vec;
  private readonly ones: Vec;

  constructor(
    private readonly system: NonlinearSystem,
    private readonly at: Point,
    private readonly reach: Reach,
    private readonly central: boolean,
  ) {
    const { space } = system;
    super(space.length, space.length, "real", false);
    this.ones = filled(space, 1);
    this.weights = over(this.ones, magnitudeAtLeast(at.x, reach.typical));
  }

  apply(v: Vec, y: Vec): void {
    const { space } = this.system;
    const work = space.create();
    const step = this.unitStep(v, work);
    if (step === 0) space.set(y);
    else if (!(this.central && this.centrally(v, y, work, step))) this.oneSided(v, y, work, step);
    space.recycle(work);
  }

  applyAdjoint(): void {
    throw new KrylovError("internal", "Differences of F give no products with the transposed Jacobian.");
  }

  /**
   * The multiple of v that changes the unknowns by about their own sizes: ‖u‖₁/‖u‖₂² for u = v/sizes,
   * signed so as to lead away from zero. The paper's x·v would vanish at x = 0.
   */
  private unitStep(v: Vec, u: Vec): number {
    const { space } = this.system;
    const { norm, products } = space.dots([this.ones], magnitudeTimes(v, this.weights, u));
    if (norm === 0) return 0;
    return ((dot(this.at.x, v) < 0 ? -1 : 1) * (products[0] / norm)) / norm;
  }

  private oneSided(v: Vec, y: Vec, work: Vec, unitStep: number): void {
    for (const retreat of RETREATS) {
      const step = retreat * Math.sqrt(this.reach.accuracy) * unitStep;
      this.evaluate(v, step, work, y);
      if (this.quotient(y, this.at.F, step)) return;
    }
  }

  private centrally(v: Vec, y: Vec, work: Vec, unitStep: number): boolean {
    const { space } = this.system;
    const step = Math.cbrt(this.reach.accuracy) * unitStep;
    const behind = space.create();
    this.evaluate(v, step, work, y);
    this.evaluate(v, -step, work, behind);
    const finite = this.quotient(y, behind, 2 * step);
    space.recycle(behind);
    return finite;
  }

  private evaluate(v: Vec, step: number, work: Vec, y: Vec): void {
    const { system } = this;
    system.apply(work, y, Number.isFinite(system.space.set(work, [1, this.at.x], [step, v])));
  }

  /** y = (y − other)/step, subtracting first so that the division adds no error of the size of F. */
  private quotient(y: Vec, other: Vec, step: number): boolean {
    const { space } = this.system;
    space.set(y, [1, y], [-1, other]);
    return Number.isFinite(space.set(y, [1 / step, y]));
  }
}
