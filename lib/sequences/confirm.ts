// Whether a point is a root, from the values of f around it alone. A small |f| or a small step proves nothing: both
// occur on a flat tail, and a change of sign also occurs at a pole or a jump.
import { descend, opposite, type RealFunction } from "./bracket.js";
import { EPSILON, largest, tabulate } from "./numbers.js";

export interface Confirmed {
  readonly value: number;
  /** The distance within which a root shows; Infinity if none does. */
  readonly radius: number;
}

/** Each rung of the ladder of distances is four times the last. Up to this one they are of the size of rounding. */
const LAST_TIGHT_RUNG = 7;

/** `scale` stands in for |x| near zero. */
export function confirm(f: RealFunction, x: number, scale: number, mayDescend = true): Confirmed {
  const [centre, first] = [f(x), Math.max(4 * EPSILON * Math.abs(x), EPSILON * scale)];
  const farthest = 1e-2 * Math.max(Math.abs(x), scale);
  for (let rung = 0; Number.isFinite(centre) && first * 4 ** rung < farthest; rung++) {
    const [radius, tight] = [first * 4 ** rung, rung <= LAST_TIGHT_RUNG];
    const beside = (side: number, step = 0): number => f(x + side * radius * 4 ** step);
    /** Whether |f| stands out from all that lies within, and goes on growing with one sign. Noise does not. */
    const rises = (side: number): boolean => {
      const growth = tight ? 1.2 : 1.5;
      const within = largest([centre, ...tabulate(rung, (step) => beside(side, -1 - step))]);
      if (!(Math.abs(beside(side)) > growth * within)) return false;
      return [0, 1, 2].every((step) => {
        const ratio = beside(side, step + 1) / beside(side, step);
        return ratio > growth && ratio < Infinity;
      });
    };
    const [left, right] = [beside(-1), beside(1)];
    // An exact zero may lie at the edge of the domain.
    const sides = [-1, 1].filter((side) => centre !== 0 || !Number.isNaN(beside(side)));
    if (sides.length === 0 || !sides.every(rises)) continue;
    if (centre === 0 || opposite(left, right) || opposite(left, centre)) return { value: x, radius };
    // Without a change of sign, the valley must reach zero as nearly as doubles can show.
    if (tight && Math.abs(centre) <= 0.01 * Math.min(Math.abs(left), Math.abs(right)))
      return { value: x, radius };
    if (!tight)
      return mayDescend
        ? confirm(f, descend(f, x - radius, x, x + radius), scale, false)
        : { value: x, radius: Infinity };
  }
  return { value: x, radius: Infinity };
}
