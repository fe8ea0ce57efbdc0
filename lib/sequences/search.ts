// The default search for a root: a few secant steps, then ever wider looks on both sides of the start.
import { closeIn, descend, opposite, type RealFunction } from "./bracket.js";
import { EPSILON, sizeOf } from "./numbers.js";

const SECANT_STEPS = 16;

/** What lies between the last points on a line: a change of sign, the edge of the domain, or a valley. */
function* between(f: RealFunction, line: readonly number[]): Generator<number> {
  const [c, b, a] = [-1, -2, -3].map((place) => line.at(place) as number);
  if (f(c) === 0) {
    if (f(b) !== 0) yield c;
  } else if (opposite(f(b), f(c))) yield closeIn(f, b, c);
  else if (Number.isNaN(f(b)) !== Number.isNaN(f(c)))
    yield Number.isNaN(f(c)) ? closeIn(f, b, c) : closeIn(f, c, b);
  else if (line.length > 2 && !opposite(f(a), f(b)) && f(b) !== 0) {
    if (Math.abs(f(b)) < Math.min(Math.abs(f(a)), Math.abs(f(c)))) yield descend(f, a, b, c);
  }
}

function* scan(f: RealFunction, centre: number, first: number, rungs: number): Generator<number> {
  const lines = [-1, 1].map((side) => [centre - side * first, centre]);
  for (let [rung, reach] = [0, first]; rung < rungs && reach < 1e300; rung++) {
    for (const [k, line] of lines.entries()) {
      line.push(centre + (2 * k - 1) * reach);
      // A jump across zero would pass over all that happens at small scales.
      if (opposite(line[line.length - 2], line[line.length - 1]))
        yield* between(f, [line[line.length - 2], 0]);
      yield* between(f, line);
    }
    reach *= rung < 40 ? 1.4 : 2 ** ((rung - 38) / 2);
  }
}

/** Points that may be roots, roughly in the order of their distance from x0. */
export function* candidates(f: RealFunction, x0: number): Generator<number> {
  if (f(x0) === 0) yield x0;
  const size = sizeOf(x0);
  let [a, b] = [x0 + 1e-4 * size, x0];
  for (let step = 0; step < SECANT_STEPS; step++) {
    const wanted = (f(b) / (f(a) - f(b))) * (b - a);
    const x = b + Math.sign(wanted) * Math.min(Math.abs(wanted), Math.max(size, 4 * Math.abs(b - a)));
    if (!Number.isFinite(x)) break;
    if (opposite(f(x), f(b))) yield closeIn(f, b, x);
    else if (f(x) === 0 || Math.abs(x - b) <= 4 * EPSILON * Math.abs(x)) yield x;
    if (opposite(f(x), f(b)) || !(Math.abs(f(x)) < Math.abs(f(b)))) break;
    [a, b] = [b, x];
  }
  if (b !== x0) yield* scan(f, b, Math.abs(b - a), 12);
  yield* scan(f, x0, 0.02 * size, 110);
}
