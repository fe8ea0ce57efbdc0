// A W-cycle whose two visits to each level are over-relaxed. That polynomial acceleration (Axelsson and
// Vassilevski, "Algebraic multilevel preconditioning methods") keeps plain aggregation from losing
// strength with each level, and unlike an inner Krylov iteration it is a fixed linear operator.
import { LinearMap } from "../core/linear-map.js";
import type { Scope } from "../core/scope.js";
import type { Vec } from "../core/space.js";
import type { Field } from "../matrix/vectors.js";
import { multigrid } from "../native/multigrid.js";
import { vectors } from "../native/vectors.js";
import type { Handle } from "../native.js";
import type { Level } from "./amg-levels.js";

/**
 * The weights of the two Jacobi steps. Their polynomial is small on [1/2, 2], which coarse levels miss,
 * and hardly above 1 on the disc about 1 that holds the spectrum when convection dominates.
 */
const WEIGHTS = [0.56, 1.1];
/** Below 2 the cycle is positive definite when the matrix is; much above this, convection upsets it. */
const OVER_RELAXATION = 1.4;

export class MultigridCycle extends LinearMap {
  private readonly levels: Level[];

  constructor(scope: Scope, levels: readonly Level[], field: Field) {
    super(levels[0].order, levels[0].order, field, true);
    this.levels = levels.map((level) => {
      const retained = Object.entries(level.handles).map(([role, handle]) => [role, scope.retain(handle)]);
      return { ...level, handles: Object.fromEntries(retained) };
    });
  }

  apply(b: Vec, x: Vec): void {
    this.cycle(0, b, x, false);
  }

  applyAdjoint(b: Vec, x: Vec): void {
    this.cycle(0, b, x, true);
  }

  private cycle(depth: number, b: Vec, x: Vec, adjoint: boolean): void {
    const { matrix, smoother, groups, inverse } = this.levels[depth].handles;
    if (!smoother) {
      vectors.apply(inverse as Handle, b.id, x.id, adjoint);
      return;
    }
    const [gentle, strong] = WEIGHTS;
    const other = b.space.create();
    multigrid.smooth(smoother, b.id, undefined, other.id, strong, adjoint);
    multigrid.smooth(smoother, b.id, other.id, x.id, gentle, adjoint);
    if (groups) {
      const coarse = b.space.related(this.levels[depth + 1].order);
      const residual = coarse.create();
      vectors.apply(matrix, x.id, other.id, adjoint);
      b.space.set(other, [-1, other], [1, b]);
      multigrid.sumGroups(groups, other.id, residual.id);
      const correction = this.solveCoarse(depth + 1, residual, adjoint);
      multigrid.addToMembers(groups, correction.id, x.id);
      coarse.recycle(residual);
      coarse.recycle(correction);
    }
    multigrid.smooth(smoother, b.id, x.id, other.id, gentle, adjoint);
    multigrid.smooth(smoother, b.id, other.id, x.id, strong, adjoint);
    b.space.recycle(other);
  }

  /** Overwrites `b`. */
  private solveCoarse(depth: number, b: Vec, adjoint: boolean): Vec {
    const { space } = b;
    const { handles, nonzeros } = this.levels[depth];
    const x = space.create();
    this.cycle(depth, b, x, adjoint);
    // A level is visited again only while the work still shrinks from each level to the next.
    if (handles.inverse || 2 ** depth * nonzeros > this.levels[0].nonzeros) return x;
    const second = space.create();
    vectors.apply(handles.matrix, x.id, second.id, adjoint);
    space.set(b, [1, b], [-OVER_RELAXATION, second]);
    this.cycle(depth, b, second, adjoint);
    space.set(x, [OVER_RELAXATION, x], [OVER_RELAXATION, second]);
    space.recycle(second);
    return x;
  }
}
