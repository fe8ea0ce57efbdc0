import { blur } from "krylov/imaging";
import { generator } from "../support/index.js";

export function imageOf(width, height, pixel) {
  const pixels = Array.from({ length: width * height }, (_, p) => pixel(Math.floor(p / width), p % width));
  return { width, height, data: Float64Array.from(pixels.flat()) };
}

/** A disc and a rectangle on a plain ground. */
export const shapes = imageOf(32, 32, (r, c) => {
  if ((r - 20) ** 2 + (c - 20) ** 2 <= 64) return [60, 200, 120];
  return r >= 4 && r < 16 && c >= 4 && c < 24 ? [220, 50, 50] : [40, 60, 90];
});

/** With uniform noise of this standard deviation, drawn channel by channel and column by column. */
export function noisy({ width, height, data }, sigma) {
  const [random, channels, copy] = [generator(), data.length / width / height, Float64Array.from(data)];
  for (let c = 0; c < channels; c++) {
    for (let p = 0; p < width * height; p++) {
      copy[((p % height) * width + Math.floor(p / height)) * channels + c] +=
        sigma * Math.sqrt(12) * (random() - 0.5);
    }
  }
  return { width, height, data: copy };
}

/** Blurred, with Gaussian noise, and rounded to whole levels as a file would be. */
export function degraded(image, kind, sigma) {
  const random = generator();
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return {
    ...image,
    data: Uint8ClampedArray.from(blur(image, kind).data, (value) => value + sigma * normal()),
  };
}

export function withChannels({ width, height, data }, pick) {
  const channels = data.length / width / height;
  return imageOf(width, height, (r, c) =>
    pick([...data.subarray((r * width + c) * channels, (r * width + c + 1) * channels)], r, c),
  );
}
