// exp(A) b, restarted in time: each cycle follows y′ = A y for as long as its residual allows. After Botchev
// and Knizhnerman, "ART: Adaptive Residual-Time Restarting for Krylov Subspace Matrix Exponential Evaluations".
// A contour integral would lose every digit to cancellation on a long oscillation.
import { looksHermitian } from "../core/hermitian.js";
import type { LinearMap } from "../core/linear-map.js";
import { ROUNDOFF, Scalar } from "../core/scalar.js";
import { eigenvalues } from "../core/small/decompositions.js";
import { SmallMatrix } from "../core/small/matrix.js";
import type { Task } from "../solvers/block/lanes.js";
import { galerkin } from "../solvers/block/modifications.js";
import { project } from "../solvers/block/projected.js";
import type { Job } from "./job.js";
import { twoPassLanczos } from "./two-pass.js";

/** A first cycle that covers less of the time than this shows a stiff matrix. */
const STIFF = 1 / 16;
/** The share of the tolerance that the steps get, since their errors may decay more slowly than y does. */
const SAFETY = 1e-3;

/** exp(X) by its series, for ‖X‖ ≤ 1/4. */
function taylor(X: SmallMatrix): SmallMatrix {
  const I = SmallMatrix.identity(X.rows, X.field);
  let sum = I;
  for (let k = 12; k > 0; k--) sum = I.plus(X.times(sum), 1 / k);
  return sum;
}

/** A stretch of time, the y at its end, and the relative error that its residual has caused. */
interface Stretch {
  readonly time: number;
  readonly y: SmallMatrix;
  readonly error: number;
}

/** Follows y′ = H y from e₁ for up to `window`, in steps that double, while the error is within `allowed`. */
function march(H: SmallMatrix, below: number, window: number, allowed: (time: number) => number): Stretch {
  const steps = 2 ** Math.max(Math.ceil(Math.log2(4 * window * H.frobeniusNorm())), 5);
  let E = taylor(H.scaled(window / steps));
  let stretch: Stretch = { time: 0, y: SmallMatrix.identity(H.rows, H.field, 1), error: 0 };
  for (let [at, stride, before] = [0, 1, 0]; at < steps; ) {
    if (at === 32 * stride) [E, stride] = [E.times(E), 2 * stride];
    at += stride;
    const [y, time] = [E.times(stretch.y), window * (at / steps)];
    const size = y.frobeniusNorm();
    const residual = below && (below * y.get(H.rows - 1, 0).abs) / size;
    // An error may grow with y, and need not shrink with it.
    const shrinking = Math.max(stretch.y.frobeniusNorm() / size, 1);
    const error = shrinking * stretch.error + (time - stretch.time) * Math.max(residual, before);
    if (!(error <= allowed(time))) break;
    [stretch, before] = [{ time, y, error }, residual];
  }
  return stretch;
}

/** Integrates to time 1 at this tolerance, and writes F and its error. "stiff" if it gave up because `leaves` said so. */
function* integrate(
  job: Job,
  tolerance: number,
  leaves: () => boolean,
): Generator<number, "stiff" | "done" | "stopped", boolean> {
  const { process } = job.lane;
  // The solution is V y e^logSize. Each stretch leaves an error, whose logarithm is kept with its time.
  const errors: [log: number, left: number][] = [];
  let [left, logSize, stop] = [1, Math.log(process.start(job.B).frobeniusNorm()), false];
  for (;;) {
    while (process.canGrow && !stop) {
      if (!process.extend()) job.fail("non-finite");
      if (job.failure) return "stopped";
      stop = yield job.progress;
    }
    const { K, u } = project(process, galerkin, new Scalar(0), job.scale);
    if (!Number.isFinite(4 * K.frobeniusNorm())) job.fail("non-finite");
    if (job.failure) return "stopped";
    const rate = Math.max(...eigenvalues(K).map(({ re }) => re));
    const H = K.plus(SmallMatrix.identity(K.rows), -rate);
    const allowed = (time: number): number => (stop ? Infinity : tolerance * (time + 0.01));
    let stretch = march(H, u.frobeniusNorm(), left, allowed);
    for (let window = left / 32; stretch.time === 0 && window > ROUNDOFF; window /= 32) {
      stretch = march(H, u.frobeniusNorm(), window, allowed);
    }
    const { time, y } = stretch;
    if (left === 1 && time < STIFF && !stop && leaves()) return "stiff";
    if (time === 0) job.fail("stagnated", "Raise restart.");
    if (job.failure) return "stopped";
    const size = y.frobeniusNorm();
    const error = Math.log(stretch.error + ROUNDOFF * (2 + (time * K.frobeniusNorm()) / Math.sqrt(K.rows)));
    logSize += rate * time + Math.log(size);
    left -= time;
    errors.push([error + logSize, left]);
    if (left > 0 && !stop) {
      // V is not quite orthonormal, so the norm of V y is measured.
      logSize += Math.log(process.restartFrom(y).frobeniusNorm() / size);
      continue;
    }
    // Errors are taken to decay no faster than the slowest mode that is left at the end.
    const total =
      left > 0
        ? Infinity
        : errors.reduce((sum, [log, rest]) => sum + Math.exp(log + rate * rest - logSize), 0);
    if (!(total > job.errors[0])) {
      job.F.space.set(job.F);
      process.addTo([job.F], y.scaled(1 / size));
      job.finishExponential(logSize, total);
    }
    return stop ? "stopped" : "done";
  }
}

/** The job is for one column. */
export function* exponential(job: Job, A: LinearMap): Task<number> {
  const leaves = (): boolean => job.scale.im === 0 && looksHermitian(job.blocks.column, A);
  const goal = (): number => job.goal(0, job.F.space.norm(job.F));
  let tolerance = SAFETY * Math.min(Math.max(job.settings.rtol, 1e-14), 1e-3);
  for (let attempts = 1; ; attempts++) {
    const before = job.errors[0];
    const end = yield* integrate(job, tolerance, leaves);
    if (end === "stiff") return yield* twoPassLanczos(job, A);
    if (end === "stopped" || job.converged || job.failure) return;
    if (attempts === 3 || job.errors[0] > before / 2) return job.failByRounding();
    tolerance *= Math.max((SAFETY * goal()) / job.errors[0], 1e-8);
  }
}
