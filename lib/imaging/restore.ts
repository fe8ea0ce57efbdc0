import { integer, oneOf, optional, readOptions, withDefault } from "../checks.js";
import type { OperatorLike } from "../core/operator.js";
import { bindOperator } from "../core/operator.js";
import { Scope } from "../core/scope.js";
import { Space, type Vec } from "../core/space.js";
import { KrylovError, unlessAborted } from "../errors.js";
import { requireSquare } from "../matrix/matrix.js";
import {
  type FieldOf,
  PARTS,
  packFinite,
  requireLength,
  type Vector,
  type VectorLike,
  type Wider,
  wider,
} from "../matrix/vectors.js";
import {
  asWideAs,
  type Blur,
  BOUNDARIES,
  type Boundary,
  bindBlur,
  blurOption,
  flatGain,
  noiseGain,
  reachOf,
} from "./blur.js";
import { checkImage, fieldOf, type Image, NO_MARGIN, toImage, toVector, WHITE, withMargin } from "./image.js";
import {
  minimiseVariation,
  requireRoom,
  VARIATION_CHECKS,
  type VariationOptions,
  type VariationReport,
} from "./minimise.js";
import { estimateNoise } from "./quality.js";

export interface RestoreOptions extends VariationOptions {
  /** What blurred the image. Default: nothing, so only noise is removed. */
  blur?: Blur;
  /** What the blur saw beyond the edges. Default "unknown", which only "gradient" can solve for; else "reflect". */
  boundary?: Boundary | "unknown";
}

export interface RestoreResult extends VariationReport {
  /** With the channels and the alpha of the input. Values are neither rounded nor clipped. */
  image: Image<Float64Array>;
  /** As given, or as estimated. */
  noise: number;
}

/** Rounding to whole levels is noise of this size, which blurring hides from the estimate. */
const LEAST_NOISE = 1 / Math.sqrt(12);

export const RESTORE_CHECKS = {
  ...VARIATION_CHECKS,
  blur: withDefault(blurOption({ kernel: [[1]] }, "blur"), blurOption),
  boundary: optional(oneOf(BOUNDARIES)),
};

/**
 * Removes a known blur and white noise from an image, by total variation that couples the colours. Liu, Jia and Jin,
 * "Flexible Quaternion Generalized Minimal Residual Method for Ill-Posed Quaternion Inverse Problems", section 4.
 */
export function restore(image: Image, options?: RestoreOptions): RestoreResult {
  const started = performance.now();
  const settings = readOptions(RESTORE_CHECKS, options, "restore");
  const observed = checkImage(image, "image");
  const { blur, method, boundary = method === "gradient" ? "unknown" : "reflect" } = settings;
  if (boundary === "unknown" && method !== "gradient") {
    throw new KrylovError("invalid-argument", 'The boundary "unknown" needs the method "gradient".');
  }
  const margin = boundary === "unknown" ? reachOf(blur) : NO_MARGIN;
  const grid = withMargin(observed, margin);
  requireRoom(grid, PARTS[fieldOf(observed)], settings);
  const noise = settings.noise ?? Math.max(estimateNoise(image), LEAST_NOISE);
  return Scope.run((scope) => {
    const space = new Space(scope, grid.width * grid.height, fieldOf(observed));
    const A = bindBlur(scope, grid, blur, boundary);
    const start = space.load(toVector(observed, margin));
    // The margin is solved for, but was not observed.
    const b = bindBlur(scope, grid, asWideAs(blur), boundary).times(start);
    const gains = { gain: noiseGain(blur), amplification: flatGain(blur) };
    const seen = { ...grid, noise, channels: observed.colours, level: 1, ...gains };
    const { x, report } = minimiseVariation({ A, b, start }, seen, settings, started);
    const result = { image: toImage(space.store(x), observed, margin), ...report, noise };
    return unlessAborted(result, settings.signal);
  }, settings.threads);
}

export interface TotalVariationOptions extends VariationOptions {
  /** x is an image in rows of this length. Default: one row, which is a signal. */
  width?: number;
}

const SOLVE_CHECKS = { ...VARIATION_CHECKS, width: optional(integer(1)) };

/**
 * As `restore`, for any square A in any field: minimises ‖A x − b‖² + λ TV(x). It needs `lambda` or `noise`, which a
 * quaternion is taken to have in three parts.
 */
export function solveTotalVariation<B extends VectorLike, A extends OperatorLike<FieldOf<B>>>(
  A: A,
  b: B,
  options: TotalVariationOptions,
): VariationReport & { x: Vector<Wider<FieldOf<A>, FieldOf<B>>> };
export function solveTotalVariation(
  A: unknown,
  b: unknown,
  options: unknown,
): VariationReport & { x: Vector } {
  const [started, name] = [performance.now(), "solveTotalVariation"];
  const settings = readOptions(SOLVE_CHECKS, options, name);
  const right = packFinite(b, "b");
  const { width = right.length, noise, lambda, method } = settings;
  if (right.length % width !== 0) {
    throw new KrylovError(
      "dimension-mismatch",
      `b has ${right.length} entries, but must fill one or more rows of ${width}.`,
    );
  }
  if (noise === undefined && (lambda === undefined || method === "flexible")) {
    throw new KrylovError(
      "invalid-argument",
      `${name} needs the option noise${method === "flexible" ? "" : " or lambda"}.`,
    );
  }
  return Scope.run((scope) => {
    const { map } = bindOperator(scope, A, "A", right.length);
    requireSquare(map, name);
    requireLength(right, map.rows, "b", `A has ${map.rows} rows`);
    const space = new Space(scope, right.length, wider(map.field, right.field));
    const grid = { width, height: right.length / width };
    requireRoom(grid, space.parts, settings);
    const [data, channels] = [space.load(right), Math.min(space.parts, 3)];
    const gainOf = (v: Vec): number => space.norm(map.times(v)) / space.norm(v) || 1;
    const gain = space.temporarily(() => gainOf(space.random(1)));
    const amplification = space.temporarily(() => gainOf(data));
    const level = space.norm(data) / Math.sqrt(space.length * channels) / (WHITE / 2) || 1;
    const seen = { ...grid, noise: noise ?? 0, channels, gain, amplification, level };
    const { x, report } = minimiseVariation(
      { A: map, b: data, start: space.copy(data) },
      seen,
      settings,
      started,
    );
    return unlessAborted({ x: space.toVector(x), ...report }, settings.signal);
  }, settings.threads);
}
