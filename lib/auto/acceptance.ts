import type { Criterion, Frame } from "../core/frame.js";
import { compose, type LinearMap, NativeMap } from "../core/linear-map.js";
import type { Settings } from "../core/options.js";
import type { Preconditioning } from "../core/preconditioner.js";
import { powerOfTwoNear, ROUNDOFF } from "../core/scalar.js";
import type { Vec } from "../core/space.js";
import type { Iterate } from "../core/system.js";

/**
 * The test that `solve` puts an iterate to. A residual that is small in norm can hide a wrong x when the
 * rows differ in scale, so rtol must also hold with each row divided by its largest entry.
 */
export class Acceptance {
  /** Whether an iterate has met the usual test. */
  meetsPlainTest = false;
  /** Whether an iterate has been as good as double precision allows, by both measures. */
  atRoundingLevel = false;
  readonly plain: Criterion;
  private readonly weights: LinearMap | undefined;
  private readonly reference: number;

  /** `uneven` says that A is a matrix whose rows differ in scale. */
  constructor(
    private readonly frame: Frame,
    private readonly settings: Settings,
    private readonly uneven: boolean,
  ) {
    this.plain = frame.criterion;
    this.weights = this.weightMap(false);
    this.reference = this.magnification(frame.system.b, frame.system.bNorm);
    frame.criterion = (iterate, r) => this.judge(iterate, r);
  }

  /** The same preconditioner, for a method that is to minimise the equilibrated residual. */
  equilibrated(sides: Preconditioning): Preconditioning {
    const inverse = this.weightMap(true);
    return inverse ? { name: sides.name, left: this.weights, right: compose(sides.right, inverse) } : sides;
  }

  private weightMap(inverted: boolean): LinearMap | undefined {
    const { A, space } = this.frame.system;
    const weights = this.uneven ? A.rowWeights?.(inverted) : undefined;
    if (!weights) return undefined;
    const { scope, length } = space;
    const handle = scope.own(weights);
    return new NativeMap(handle, { rows: length, cols: length, field: "real" });
  }

  /** ‖W v‖/‖v‖ for a vector of this `norm`. */
  private magnification(v: Vec, norm: number): number {
    const { weights } = this;
    if (!weights || norm === 0) return 1;
    const { space } = v;
    const unit = powerOfTwoNear(norm);
    const [scaled, weighted] = [space.copy(v, 1 / unit), space.create()];
    const gain = weights.applyAndDots(scaled, weighted, []).norm / (norm / unit);
    space.recycle(scaled);
    space.recycle(weighted);
    return gain;
  }

  private judge(iterate: Iterate, r: Vec): number {
    const { system, monitor } = this.frame;
    const { residualNorm, x } = iterate;
    const plain = this.plain(iterate, r);
    const start = monitor.iterations === 0 && !this.settings.x0;
    const gain = start ? this.reference : this.magnification(r, residualNorm);
    const weighted = (system.relative(residualNorm) * gain) / this.reference;
    const { rtol, atol } = this.settings;
    // A residual within atol is accepted as it is.
    const scaled = residualNorm === 0 ? 0 : Math.min(weighted / rtol, residualNorm / (atol * system.scale));
    const shortfall = this.weights && scaled > plain ? scaled : plain;
    this.meetsPlainTest ||= plain <= 1;
    // A large residual is no matter of rounding, even beside the huge x that a singular matrix gives.
    if (shortfall > 1 && Math.max(weighted, system.relative(residualNorm)) < 1e-4) {
      const floor = 4 * ROUNDOFF * ((system.A.normBound?.() ?? 0) * x.space.norm(x) + system.bNorm);
      this.atRoundingLevel ||= residualNorm * gain <= floor;
    }
    return shortfall;
  }
}
