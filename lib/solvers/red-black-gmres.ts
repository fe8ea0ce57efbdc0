// GMRES on the black unknowns alone, after Inoue and Nodera, "Evaluation of Preconditioning by using block
// factorization with RB-ordering on Origin2400". Once the red ones follow, the reduced residual is the true one.
import { createFrame } from "../analysis/analysing-frame.js";
import { readOptions } from "../checks.js";
import { Arnoldi } from "../core/arnoldi.js";
import { compose, Rescaled } from "../core/linear-map.js";
import type { Method } from "../core/method.js";
import { SOLVER_CHECKS } from "../core/options.js";
import type { SolveResult } from "../core/result.js";
import { Scope } from "../core/scope.js";
import { LinearSystem } from "../core/system.js";
import { needsEntries } from "../direct/entries.js";
import { precondition } from "../preconditioners/catalogue.js";
import type { PartLike } from "../preconditioners/part.js";
import { RedBlack, type RedBlackMap, redBlack } from "../preconditioners/red-black.js";
import type { LinearSolver } from "./define.js";
import { gmresCycle } from "./gmres.js";

const RED_BLACK_GMRES: Method = {
  name: "redBlackGmres",
  options: {},
  appliesPreconditioner: true,
  takesQuaternions: true,
  restarts: true,
  start({ space, M, monitor }, { restart, orthogonalization }) {
    const { parts, N } = (M as Rescaled).unscaled as RedBlackMap;
    const black = space.related(parts.B.rows);
    const reduced = new Rescaled(compose(parts.B, N));
    const arnoldi = new Arnoldi(black, reduced, { restart, orthogonalization, mayRunAhead: N.native });
    return (residual) => {
      const correction = parts.Y.times(residual);
      black.temporarily(() => {
        const c = parts.reduce.times(residual);
        if (black.norm(c) === 0) return monitor.step(0);
        const y = N.times(gmresCycle(arnoldi, c, monitor));
        return space.set(correction, [1, correction], [reduced.factor, parts.expand.times(y)]);
      }, [correction]);
      return correction;
    };
  },
};

function solveReduced(A: unknown, b: unknown, options?: unknown): SolveResult {
  const started = performance.now();
  const settings = readOptions(SOLVER_CHECKS, options, "redBlackGmres");
  return Scope.run((scope) => {
    const system = LinearSystem.from(scope, A, b);
    let given = settings.preconditioner ?? undefined;
    if (!(given instanceof RedBlack)) {
      if (!system.A.sparse) throw needsEntries("redBlackGmres");
      given = scope.use(redBlack(system.A.sparse(), { preconditioner: given as PartLike }));
    }
    const frame = createFrame(system, settings, started);
    return frame.finish(frame.run(RED_BLACK_GMRES, settings, precondition(system, given, "right")));
  }, settings.threads);
}

/**
 * Solves A x = b by GMRES on the system that `redBlack` leaves, whose vectors are about half as long.
 * `preconditioner` is for that system ("jacobi" by default), or is a `redBlack` of A. Inoue and Nodera,
 * "Evaluation of Preconditioning by using block factorization with RB-ordering on Origin2400".
 */
export const redBlackGmres = solveReduced as LinearSolver;
