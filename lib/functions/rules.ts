// Quadrature rules f(z) ≈ Σ wᵢ/(z + tᵢ). All are trapezoidal, so every other node makes a rule half as fine.
import { Scalar } from "../core/scalar.js";
import { largest } from "../solvers/block/lanes.js";

export interface Node {
  readonly shift: Scalar;
  readonly weight: Scalar;
}

/** The rules for some region of the plane. Each level has twice the nodes of the one before. */
export interface Rules {
  /** They are to be made again whenever the number of cycles has doubled. */
  readonly ages?: boolean;
  covers(z: Scalar): boolean;
  nodes(level: number): Node[];
}

/** The rules for a region that holds these Ritz values, if there are any. */
export type RuleMaker = (ritz: readonly Scalar[]) => Rules | undefined;

/** A tail is cut off where the integrand has fallen by e to this power. */
const TAIL = 45;

/**
 * For f(z) = ∫ ρ(u)/(z + start + eᵘ) du over the real line, whose integrand decays at these rates to the left
 * and the right. The substitution u = middle + 4 sinh s makes it decay doubly exponentially.
 */
function stieltjes(start: number, logDensity: (u: number) => number, rates: [number, number]): RuleMaker {
  const size = (z: Scalar): number => Math.log(z.plus(start).abs);
  const onCut = (z: Scalar): boolean => z.re + start <= 0 && Math.abs(z.im) <= 1e-8 * z.plus(start).abs;
  return (ritz) => {
    if (ritz.some(onCut)) return undefined;
    const sizes = [...ritz.map(size), ...(start > 0 ? [Math.log(start)] : [])];
    const [low, high] = [sizes.reduce((a, b) => Math.min(a, b)), sizes.reduce((a, b) => Math.max(a, b))];
    const [left, right] = rates.map((rate) => Math.asinh(((high - low) / 2 + TAIL / rate) / 4));
    return {
      covers: (z) => !onCut(z) && size(z) > low - 5 && size(z) < high + 5,
      nodes(level) {
        const step = 2 ** -(3 + level);
        return Array.from({ length: Math.ceil((left + right) / step) + 1 }, (_, k) => {
          const s = k * step - left;
          const u = (low + high) / 2 + 4 * Math.sinh(s);
          // So far beyond the spectrum only weight/shift matters, which keeps both from overflowing.
          const near = Math.min(u, high + TAIL);
          const weight = 4 * step * Math.cosh(s) * Math.exp(logDensity(u) + near - u);
          return { shift: new Scalar(start + Math.exp(near)), weight: new Scalar(weight) };
        });
      },
    };
  };
}

/** z⁻ᵃ for 0 < a < 1. */
export function inversePower(a: number): RuleMaker {
  const logFactor = Math.log(Math.sin(Math.PI * Math.min(a, 1 - a)) / Math.PI);
  return stieltjes(0, (u) => logFactor + (1 - a) * u, [1 - a, a]);
}

/** log(1 + z)/z. */
export const logQuotient = stieltjes(1, (u) => Math.min(u, 0) - Math.log1p(Math.exp(-Math.abs(u))), [1, 1]);

/**
 * zᵖ for p ≤ −1, by Cauchy's formula on the parabola √z = root (1 + i sinh s) around the negative axis.
 * Restarts converge at its nodes, as they need not on a curve that hugs the spectrum.
 */
export function onParabola(f: (z: Scalar) => Scalar, p: number): RuleMaker {
  const realRoot = (z: Scalar): number => Math.sqrt((z.abs + z.re) / 2);
  // The vertex is near enough to the spectrum for f to be of like size there.
  const share = Math.exp(1 / Math.min(p, -2));
  return (ritz) => {
    // Ritz values may stay far from the least eigenvalue, so the vertex also follows the integrand's saddle point.
    const saddle = Math.sqrt(-p / ritz.reduce((sum, z) => sum + 1 / z.abs, 0));
    const root = ritz.reduce((least, z) => Math.min(least, share * realRoot(z)), saddle);
    if (!ritz.every((z) => realRoot(z) ** 2 > 1e-8 * z.abs)) return undefined;
    return {
      ages: true,
      covers: (z) => realRoot(z) > root / Math.sqrt(share),
      nodes(level) {
        const [step, end] = [2 ** -(3 + level), 2 + TAIL / (-2 * p)];
        return Array.from({ length: Math.ceil((2 * end) / step) + 1 }, (_, k) => {
          const s = k * step - end;
          const w = new Scalar(root, root * Math.sinh(s));
          const z = w.times(w);
          return {
            shift: z.neg,
            weight: f(z)
              .times(w)
              .times((step * root * Math.cosh(s)) / Math.PI),
          };
        });
      },
    };
  };
}

/** Cauchy's formula on the curve z(θ), given with its derivative. */
function cauchy(f: (z: Scalar) => Scalar, count: number, curve: (angle: number) => [Scalar, Scalar]): Node[] {
  return Array.from({ length: count }, (_, k) => {
    const [z, tangent] = curve((2 * Math.PI * (k + 0.5)) / count);
    return {
      shift: z.neg,
      weight: f(z)
        .times(tangent)
        .times(new Scalar(0, 1 / count)),
    };
  });
}

/** The ellipse with these half-axes, of which `axis` is the direction of the first. */
function ellipse(center: Scalar, axis: Scalar, a: number, b: number): (angle: number) => [Scalar, Scalar] {
  return (angle) => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return [center.plus(axis.times(new Scalar(a * cos, b * sin))), axis.times(new Scalar(-a * sin, b * cos))];
  };
}

export interface Circle {
  readonly center: Scalar;
  readonly radius: number;
}

export function onCircle(f: (z: Scalar) => Scalar, { center, radius }: Circle): RuleMaker {
  const covers = (z: Scalar): boolean => z.minus(center).abs < radius;
  const nodes = (level: number): Node[] =>
    cauchy(f, 64 << level, ellipse(center, new Scalar(1), radius, radius));
  return (ritz) => (ritz.every(covers) && reproduces(f, nodes(6), ritz) ? { covers, nodes } : undefined);
}

/** A plane in which ellipses are drawn: z = out(w), with the derivative `slope(z)`. */
interface Plane {
  into(z: Scalar): Scalar;
  out(w: Scalar): Scalar;
  slope(z: Scalar): Scalar;
}

const PLAIN: Plane = { into: (z) => z, out: (w) => w, slope: () => new Scalar(1) };

/** Keeps a singularity at 0 far from a spectrum that spans many decades. */
const LOGARITHMIC: Plane = {
  into: (z) => new Scalar(Math.log(z.abs), Math.atan2(z.im + 0, z.re)),
  out: ({ re, im }) => new Scalar(Math.cos(im), Math.sin(im)).times(Math.exp(re)),
  slope: (z) => z,
};

/** The rules on an ellipse around the Ritz values, whose `margin` is in the elliptic coordinate. */
function confocal(f: (z: Scalar) => Scalar, ritz: readonly Scalar[], plane: Plane, margin: number): Rules {
  const [left, right, bottom, top] = extremes(ritz.map(plane.into));
  const center = new Scalar((left.re + right.re) / 2, (bottom.im + top.im) / 2);
  const [wide, tall] = [right.re - left.re, top.im - bottom.im];
  const axis = wide >= tall ? new Scalar(1) : new Scalar(0, 1);
  const focus = Math.max(wide / 2, tall / 2, 1e-3 * center.abs) || 1e-3;
  const height = (z: Scalar): number => {
    const w = plane.into(z).minus(center).over(axis.times(focus));
    return Math.acosh(Math.max((w.minus(1).abs + w.plus(1).abs) / 2, 1));
  };
  const outer = largest(ritz.map(height)) + margin;
  const inPlane = ellipse(center, axis, focus * Math.cosh(outer), focus * Math.sinh(outer));
  const curve = (angle: number): [Scalar, Scalar] => {
    const [w, tangent] = inPlane(angle);
    const z = plane.out(w);
    return [z, tangent.times(plane.slope(z))];
  };
  return {
    covers: (z) => height(z) < outer - margin / 2,
    nodes: (level) => cauchy(f, (32 / margin) << level, curve),
  };
}

/** The widest ellipse, in z or in log z, around the Ritz values inside which f proves analytic and of modest size. */
export function onEllipse(f: (z: Scalar) => Scalar): RuleMaker {
  return (ritz) => {
    for (let margin = 1; margin >= 2 ** -7; margin /= 2) {
      for (const plane of [PLAIN, LOGARITHMIC]) {
        const rules = confocal(f, ritz, plane, margin);
        if (reproduces(f, rules.nodes(1), ritz)) return rules;
      }
    }
    return undefined;
  };
}

function extremes(points: readonly Scalar[]): Scalar[] {
  const most = (key: (z: Scalar) => number): Scalar => points.reduce((a, b) => (key(b) > key(a) ? b : a));
  return [most((z) => -z.re), most((z) => z.re), most((z) => -z.im), most((z) => z.im)];
}

/** Whether a rule gives f at a sample of the points, without much cancellation. */
function reproduces(f: (z: Scalar) => Scalar, nodes: readonly Node[], points: readonly Scalar[]): boolean {
  const sample = [...extremes(points), ...points.slice(-16)];
  const values = sample.map(f);
  const size = largest(values.map(({ abs }) => abs));
  return sample.every((z, k) => {
    const terms = nodes.map(({ shift, weight }) => weight.over(z.plus(shift)));
    const error = terms.reduce((sum, term) => sum.plus(term), values[k].neg).abs;
    return error <= 1e-11 * size && terms.reduce((sum, { abs }) => sum + abs, 0) <= 1e4 * size;
  });
}
