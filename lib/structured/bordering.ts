// One pass of a bordering recurrence, as an approximate inverse.
import { LinearMap } from "../core/linear-map.js";
import { powerOfTwoNear } from "../core/scalar.js";
import type { Space, Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import type { Packed } from "../matrix/vectors.js";
import { structured } from "../native/structured.js";
import { Polynomials } from "./polynomials.js";
import { RECURRENCES, type Recurrence, type State } from "./recurrences.js";

/**
 * A multiple of the inverse of the Toeplitz matrix whose entry (i, j) is entries[n − 1 − i + j]. Its rows in reverse
 * are the Hankel matrix entries[i + j], on which the Hankel recurrences work. A pass that breaks down gives zero.
 */
export class Bordering extends LinearMap {
  private readonly moments: Vec;

  /** `perturbation` is the relative size of a random Toeplitz matrix that is added first. */
  constructor(
    private readonly space: Space,
    entries: Packed,
    private readonly recurrence: Recurrence,
    perturbation: number,
    private readonly interrupted: () => boolean,
  ) {
    super(space.length, space.length, space.field, false);
    const padded = space.related(3 * space.length + 1);
    this.moments = padded.zeros();
    padded.withPart(this.moments, 1, entries.length, (part) => {
      const root = Math.sqrt(entries.length);
      const norm = part.space.norm(part.space.load(entries, part));
      part.space.set(part, [1 / powerOfTwoNear(norm / root), part], [perturbation, part.space.random(1)]);
    });
    // The Hankel recurrences need one more moment, which may be any number but zero.
    padded.setEntries(this.moments, 0, space.parts === 1 ? [1] : [1, 0]);
    structured.conjugate(this.moments.id, this.moments.id);
  }

  apply(b: Vec, y: Vec): void {
    const longer = this.space.related(this.rows + 1);
    longer.temporarily(() => {
      const x = this.solve(new Polynomials(longer, this.moments), b);
      if (x && longer.isFinite(x)) longer.withPart(x, 1, this.rows, (part) => y.space.set(y, [1, part]));
      else y.space.set(y);
    });
  }

  applyAdjoint(): void {
    throw new KrylovError("internal", "A bordering recurrence has no adjoint.");
  }

  private solve(algebra: Polynomials, b: Vec): Vec | undefined {
    const { space, rows: n, recurrence } = this;
    const hankel = recurrence.startsWith("h");
    const C = (v: Vec, m: number) => algebra.moment(v, hankel ? m : n - m);
    const right = { norm: 0, products: Array.from(space.store(b)) };
    const one = algebra.monic(algebra.sum(), 0);
    let [x, state]: [Vec, State] = [algebra.sum(), { p: one, q: one }];
    for (let k = 0; ; k++) {
      const row = hankel ? k + 1 : k;
      const d = C(state.p, row);
      const step = space
        .scalar(right, hankel ? n - 1 - k : k)
        .minus(C(x, row))
        .over(d);
      if (!Number.isFinite(step.abs) || this.interrupted()) return undefined;
      x = algebra.sum([1, x], [step, state.p]);
      if (k === n - 1) return x;
      algebra.size = k + 2;
      const { p, q, before } = state;
      state = RECURRENCES[recurrence]({ p, q, before, k, d, C, algebra });
      algebra.keep(x, algebra.monic(state.p, k + 1), state.q, state.before?.v);
    }
  }
}
