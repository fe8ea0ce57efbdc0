import { integer, invalid, isObject } from "../checks.js";
import { KrylovError } from "../errors.js";
import { allocate, type Field, isList, PARTS, type Packed } from "../matrix/vectors.js";

/** Pixels by rows from the top left, as in a canvas's ImageData. */
export interface Image<Data extends ArrayLike<number> = ArrayLike<number>> {
  readonly width: number;
  readonly height: number;
  /** From 0 to 255. A pixel has 1 to 4 numbers: grey, grey and alpha, RGB, or RGBA. */
  readonly data: Data;
}

export interface Grid {
  readonly width: number;
  readonly height: number;
}

export interface CheckedImage extends Image {
  /** The numbers in a pixel, and those of them that are not alpha. */
  readonly channels: number;
  readonly colours: 1 | 3;
}

export const WHITE = 255;

export function checkImage(given: unknown, name: string): CheckedImage {
  if (!isObject(given) || !isList(given.data)) throw invalid(name, "{ width, height, data }", given);
  const width = integer(1)(given.width, `${name}.width`);
  const height = integer(1)(given.height, `${name}.height`);
  const data = given.data as ArrayLike<number>;
  const channels = data.length / (width * height);
  if (![1, 2, 3, 4].includes(channels)) {
    throw new KrylovError(
      "dimension-mismatch",
      `${name}.data has ${data.length} numbers, but must have 1 to 4 for each of ${width} × ${height} pixels.`,
    );
  }
  for (let k = 0; k < data.length; k++) {
    if (Number.isFinite(data[k])) continue;
    throw new KrylovError(
      "non-finite",
      `Entry ${k} of ${name}.data is ${data[k]}. Every entry must be finite.`,
    );
  }
  return { width, height, data, channels, colours: channels < 3 ? 1 : 3 };
}

export const fieldOf = ({ colours }: CheckedImage): Field => (colours === 1 ? "real" : "quaternion");

export const NO_MARGIN: Grid = { width: 0, height: 0 };

export const withMargin = ({ width, height }: Grid, margin: Grid): Grid => ({
  width: width + 2 * margin.width,
  height: height + 2 * margin.height,
});

const clamped = (at: number, size: number): number => Math.min(Math.max(at, 0), size - 1);

/** A colour pixel as R i + G j + B k, and a grey one as a real number. A margin repeats the nearest pixel. */
export function toVector(image: CheckedImage, margin = NO_MARGIN): Packed {
  const { channels, colours } = image;
  const { width, height } = withMargin(image, margin);
  const [field, length] = [fieldOf(image), width * height];
  const parts = PARTS[field];
  const data = allocate(length * parts);
  for (let y = 0; y < height; y++) {
    const row = clamped(y - margin.height, image.height) * image.width;
    for (let x = 0; x < width; x++) {
      const from = (row + clamped(x - margin.width, image.width)) * channels;
      const to = (y * width + x + 1) * parts - colours;
      for (let c = 0; c < colours; c++) data[to + c] = image.data[from + c];
    }
  }
  return { field, length, data };
}

/** The reverse, with the alpha of `like`. A quaternion's real part is dropped. */
export function toImage(numbers: Float64Array, like: CheckedImage, margin = NO_MARGIN): Image<Float64Array> {
  const { width, height, channels, colours } = like;
  const parts = PARTS[fieldOf(like)];
  const data = allocate(like.data.length);
  data.set(like.data);
  for (let y = 0; y < height; y++) {
    const row = (y + margin.height) * (width + 2 * margin.width) + margin.width;
    for (let x = 0; x < width; x++) {
      const [from, to] = [(row + x + 1) * parts - colours, (y * width + x) * channels];
      for (let c = 0; c < colours; c++) data[to + c] = numbers[from + c];
    }
  }
  return { width, height, data };
}
