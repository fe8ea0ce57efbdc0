// Quadrature rules f(z) ≈ Σ wᵢ/(z + tᵢ). All are trapezoidal, so every other node makes a rule half as fine.
import { Scalar } from "../core/scalar.js";
import { largest } from "../solvers/block/lanes.js";

export interface Node {
  readonly shift: Scalar;
  readonly weight: Scalar;
}

/** The rules for some region of the plane. Each level has twice the nodes of the one before. */
export interface Rules {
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

/** The widest of some confocal ellipses around the Ritz values inside which f proves analytic and of modest size. */
export function onEllipse(f: (z: Scalar) => Scalar): RuleMaker {
  return (ritz) => {
    const [left, right, bottom, top] = extremes(ritz);
    const center = new Scalar((left.re + right.re) / 2, (bottom.im + top.im) / 2);
    const [wide, tall] = [right.re - left.re, top.im - bottom.im];
    const axis = wide >= tall ? new Scalar(1) : new Scalar(0, 1);
    const focus = Math.max(wide / 2, tall / 2, 1e-3 * center.abs) || 1e-3;
    const height = (z: Scalar): number => {
      const w = z.minus(center).over(axis.times(focus));
      return Math.acosh(Math.max((w.minus(1).abs + w.plus(1).abs) / 2, 1));
    };
    const least = largest(ritz.map(height));
    for (let margin = 1; margin >= 2 ** -7; margin /= 2) {
      const curve = ellipse(
        center,
        axis,
        focus * Math.cosh(least + margin),
        focus * Math.sinh(least + margin),
      );
      const nodes = (level: number): Node[] => cauchy(f, (32 / margin) << level, curve);
      if (reproduces(f, nodes(1), ritz)) return { nodes, covers: (z) => height(z) < least + margin / 2 };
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
