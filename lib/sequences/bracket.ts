// Narrowing an interval to the resolution of the doubles: around a change of sign, or around a least |f|.
import { EPSILON } from "./numbers.js";
import { polynomial } from "./tables.js";

export type RealFunction = (x: number) => number;

/** False if either is NaN or zero. */
export function opposite(a: number, b: number): boolean {
  return Math.sign(a) * Math.sign(b) < 0;
}

/** Halves the interval, or the range of its exponents if that is wide. */
function middle(a: number, b: number): number {
  if (opposite(a, b)) return 0;
  const [small, large] = [Math.min(Math.abs(a), Math.abs(b)), Math.max(Math.abs(a), Math.abs(b))];
  if (large <= 16 * small) return a + (b - a) / 2;
  return Math.sign(a + b) * Math.sqrt(Math.max(small, large * 2 ** -64)) * Math.sqrt(large);
}

/**
 * Closes in on the place between a and b where f loses the sign that it has at a; f(b) may be NaN. Inverse
 * interpolation leads, and bisection takes over whenever three steps have not halved the interval.
 */
export function closeIn(f: RealFunction, from: number, to: number): number {
  let [a, b] = [from, to];
  const [recent, widths] = [[a, b], [] as number[]];
  for (;;) {
    const [best, width] = [Math.abs(f(b)) < Math.abs(f(a)) ? b : a, Math.abs(b - a)];
    const least = EPSILON * Math.abs(best);
    if (f(best) === 0 || width <= 2 * least) return best;
    let x = polynomial(recent.slice(-3), recent.slice(-3).map(f));
    if (Math.abs(x - best) < least) x = best + least * Math.sign(best === a ? b - a : a - b);
    if (!opposite(x - a, x - b) || width > (widths.at(-3) ?? Infinity) / 2) x = middle(a, b);
    if (!opposite(x - a, x - b)) return best;
    if (Math.sign(f(x)) === Math.sign(f(a))) a = x;
    else b = x;
    recent.push(x);
    widths.push(width);
  }
}

/** Goes down a valley of |f| that is lower at `inside` than at its ends, by golden sections. */
export function descend(f: RealFunction, left: number, inside: number, right: number): number {
  let [a, x, b] = [left, inside, right];
  const floor = EPSILON ** 2 * Math.abs(b - a);
  while (f(x) !== 0 && Math.abs(b - a) > Math.max(4 * EPSILON * Math.abs(x), floor)) {
    if (Math.abs(a - x) > Math.abs(b - x)) [a, b] = [b, a];
    const trial = opposite(x, b) ? 0 : x + 0.381966 * (b - x);
    if (opposite(f(trial), f(x))) return closeIn(f, x, trial);
    // A floor that is level to rounding lies above zero.
    if (Math.abs(f(a) / f(x) - 1) + Math.abs(f(b) / f(x) - 1) < 1e-3 || trial === x) break;
    if (Math.abs(f(trial)) < Math.abs(f(x))) [a, x] = [x, trial];
    else b = trial;
  }
  return x;
}
