import {
  type Check,
  finiteNumber,
  invalid,
  isObject,
  numberWhere,
  oneOf,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import { lengthOf } from "../core/interleaved.js";
import { compose, type LinearMap, NativeMap } from "../core/linear-map.js";
import { Scope } from "../core/scope.js";
import { Space } from "../core/space.js";
import { finiteColumns } from "../matrix/dense.js";
import { isMatrixLike, type MatrixLike } from "../matrix/matrix.js";
import { imaging } from "../native/imaging.js";
import { checkImage, fieldOf, type Grid, type Image, toImage, toVector } from "./image.js";

export type Blur =
  /** The standard deviation in pixels. The kernel ends at `radius`, by default four times that. */
  | { gaussian: number; radius?: number }
  /** The length in pixels, at `angle` degrees anticlockwise from the horizontal; by default 0. */
  | { motion: number; angle?: number }
  /** The image of one point, as a matrix or its rows. It is used as given, so it should sum to 1. */
  | { kernel: MatrixLike };

/** In the order of native/imaging/convolution.h. */
export const BOUNDARIES = ["reflect", "zero", "periodic", "unknown"] as const;
export type Boundary = Exclude<(typeof BOUNDARIES)[number], "unknown">;
const boundaryOption = withDefault("reflect", oneOf<Boundary>(["reflect", "zero", "periodic"]));

/** A kernel by rows. A blur is one of these, or two in turn. */
export interface Pass {
  readonly taps: Float64Array;
  readonly width: number;
}

const WIDEST = 1000;
const extent = (most: number): Check<number> =>
  numberWhere(`a number of pixels from 0 to ${most}`, (x) => x >= 0 && x <= most);

function summingToOne(taps: Float64Array): Float64Array {
  const sum = taps.reduce((total, tap) => total + tap);
  return taps.map((tap) => tap / sum);
}

function gaussian(sigma: number, radius: number): Pass[] {
  const offsets = Float64Array.from({ length: 2 * radius + 1 }, (_, k) => k - radius);
  const taps = summingToOne(offsets.map((k) => (k === 0 ? 1 : Math.exp(-((k / sigma) ** 2) / 2))));
  return [taps.length, 1].map((width) => ({ taps, width }));
}

/** Each pixel's tap is the share of a segment through the centre that lies in it. */
function motion(length: number, degrees: number): Pass[] {
  const [dx, dy] = [Math.cos((degrees * Math.PI) / 180), -Math.sin((degrees * Math.PI) / 180)];
  const [across, down] = [dx, dy].map((d) => Math.round((Math.abs(d) * length) / 2));
  const width = 2 * across + 1;
  const taps = new Float64Array(width * (2 * down + 1));
  const samples = 256 * Math.ceil(length) || 1;
  for (let k = 0; k < samples; k++) {
    const t = ((k + 0.5) / samples - 0.5) * length;
    taps[across + Math.round(t * dx) + (down + Math.round(t * dy)) * width]++;
  }
  return [{ taps: summingToOne(taps), width }];
}

const kernel: Check<Pass> = (given, name) => {
  const matrix = isMatrixLike(given) ? finiteColumns(given, name) : undefined;
  if (matrix?.field !== "real" || matrix.data.every((tap) => tap === 0)) {
    throw invalid(name, "a real matrix that is not zero", given);
  }
  const { rows, cols, data } = matrix;
  return { taps: data.map((_, k) => data[Math.floor(k / cols) + (k % cols) * rows]), width: cols };
};

export const blurOption: Check<Pass[]> = (given, name) => {
  if (isObject(given) && "gaussian" in given) {
    const read = readOptions({ gaussian: extent(WIDEST / 4), radius: optional(extent(WIDEST)) }, given, name);
    return gaussian(read.gaussian, Math.ceil(read.radius ?? 4 * read.gaussian));
  }
  if (isObject(given) && "motion" in given) {
    const read = readOptions({ motion: extent(WIDEST), angle: withDefault(0, finiteNumber) }, given, name);
    return motion(read.motion, read.angle);
  }
  if (isObject(given) && "kernel" in given) return [readOptions({ kernel }, given, name).kernel];
  throw invalid(name, "{ gaussian }, { motion, angle } or { kernel }", given);
};

/** How far a blur reaches across and down. */
export const reachOf = (passes: readonly Pass[]): Grid => ({
  width: passes.reduce((sum, { width }) => sum + (width >> 1), 0),
  height: passes.reduce((sum, { taps, width }) => sum + ((taps.length / width) >> 1), 0),
});

/** With an "unknown" boundary the result is zero within the blur's reach of the edges. */
export function bindBlur(
  scope: Scope,
  { width, height }: Grid,
  passes: readonly Pass[],
  boundary: Boundary | "unknown",
): LinearMap {
  const shape = { rows: width * height, cols: width * height, field: "real" } as const;
  const [first, second] = passes.map((pass) => {
    const handle = imaging.convolution(width, height, pass.taps, pass.width, BOUNDARIES.indexOf(boundary));
    return new NativeMap(scope.own(handle), shape);
  });
  return compose(second, first);
}

/** A blur that changes nothing, but reaches as far as `passes` do. */
export const asWideAs = (passes: readonly Pass[]): Pass[] =>
  passes.map(({ taps, width }) => {
    const centre = ((taps.length / width) >> 1) * width + (width >> 1);
    return { taps: taps.map((_, k) => Number(k === centre)), width };
  });

/** The factor by which a blur shrinks white noise. */
export const noiseGain = (passes: readonly Pass[]): number =>
  passes.reduce((gain, { taps }) => gain * lengthOf(taps), 1);

/** The factor by which a blur multiplies a flat image, or noise if that is more. */
export const flatGain = (passes: readonly Pass[]): number => {
  const gain = passes.reduce((product, { taps }) => product * taps.reduce((sum, tap) => sum + tap), 1);
  return Math.max(Math.abs(gain), noiseGain(passes));
};

/** The image as that blur would leave it, without noise or rounding. */
export function blur(image: Image, kind: Blur, options?: { boundary?: Boundary }): Image<Float64Array> {
  const { boundary } = readOptions({ boundary: boundaryOption }, options, "blur");
  const [sharp, passes] = [checkImage(image, "image"), blurOption(kind, "blur")];
  return Scope.run((scope) => {
    const space = new Space(scope, sharp.width * sharp.height, fieldOf(sharp));
    return toImage(
      space.store(bindBlur(scope, sharp, passes, boundary).times(space.load(toVector(sharp)))),
      sharp,
    );
  });
}
