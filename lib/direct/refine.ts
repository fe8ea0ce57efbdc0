import type { LinearMap } from "../core/linear-map.js";
import { ROUNDOFF } from "../core/scalar.js";
import type { Vec } from "../core/space.js";

/**
 * M b, improved by at most `steps` of iterative refinement. It goes on while a step halves the residual,
 * whose rows are multiplied by `weights` so that small ones count too.
 */
export function solveAndRefine(A: LinearMap, M: LinearMap, weights: LinearMap, b: Vec, steps: number): Vec {
  const { space } = b;
  const [r, weighted] = [space.create(), space.create()];
  const sizeOf = (v: Vec): number => weights.applyAndDots(v, weighted, []).norm;
  const errorOf = (x: Vec): number => {
    A.residual(b, x, r);
    return sizeOf(r);
  };
  let x = M.times(b);
  if (steps === 0) return x;
  const enough = 4 * ROUNDOFF * sizeOf(b);
  for (let step = 0, error = errorOf(x); step < steps && error > enough; step++) {
    const next = M.times(r);
    next.space.set(next, [1, next], [1, x]);
    const before = error;
    error = errorOf(next);
    if (error < before) x = next;
    if (!(error < before / 2)) break;
  }
  return x;
}
