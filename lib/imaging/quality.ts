// Measures of an image. All leave out alpha.

import { Scope } from "../core/scope.js";
import { Space } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { allocate } from "../matrix/vectors.js";
import { blur } from "./blur.js";
import { type CheckedImage, checkImage, fieldOf, type Image, toVector, WHITE } from "./image.js";
import { Variation } from "./variation.js";

function checkPair(image: Image, reference: Image): CheckedImage[] {
  const pair = [checkImage(image, "image"), checkImage(reference, "reference")];
  const [a, b] = pair.map(
    ({ width, height, colours }) => `${width} × ${height} in ${colours === 1 ? "grey" : "colour"}`,
  );
  if (a !== b) throw new KrylovError("dimension-mismatch", `image is ${a}, but reference is ${b}.`);
  return pair;
}

/** The peak signal-to-noise ratio in decibels, 10 log₁₀(255²/MSE); Infinity for equal images. */
export function psnr(image: Image, reference: Image): number {
  const [a, b] = checkPair(image, reference);
  const pixels = a.width * a.height;
  let sum = 0;
  for (let p = 0; p < pixels; p++) {
    for (let c = 0; c < a.colours; c++) sum += (a.data[p * a.channels + c] - b.data[p * b.channels + c]) ** 2;
  }
  return 10 * Math.log10((WHITE ** 2 * pixels * a.colours) / sum);
}

/** Σ √(|Dₕ x|² + |Dᵥ x|²) over the pixels, with the colours under one root: the quaternion total variation. */
export function totalVariation(image: Image): number {
  const checked = checkImage(image, "image");
  return Scope.run((scope) => {
    const space = new Space(scope, checked.width * checked.height, fieldOf(checked));
    return new Variation(space, checked, 0).reweight(space.load(toVector(checked)));
  });
}

const WINDOW = { gaussian: 1.5, radius: 5 };
const [C1, C2] = [(0.01 * WHITE) ** 2, (0.03 * WHITE) ** 2];

/**
 * The mean structural similarity over the colours and over the 11 × 11 Gaussian windows that fit in the image. Wang,
 * Bovik, Sheikh and Simoncelli, "Image Quality Assessment: From Error Visibility to Structural Similarity".
 */
export function ssim(image: Image, reference: Image): number {
  const pair = checkPair(image, reference);
  const { width, height, colours } = pair[0];
  // Along an axis that is shorter than a window, the windows are reflected.
  const [left, top] = [width, height].map((size) => (size > 2 * WINDOW.radius ? WINDOW.radius : 0));
  const mean = (data: Float64Array): Float64Array => blur({ width, height, data }, WINDOW).data;
  let sum = 0;
  for (let c = 0; c < colours; c++) {
    const [a, b] = pair.map(({ data, channels }) =>
      allocate(width * height).map((_, p) => data[p * channels + c]),
    );
    const [meanA, meanB, squares, products] = [
      a,
      b,
      a.map((v, p) => v * v + b[p] ** 2),
      a.map((v, p) => v * b[p]),
    ].map(mean);
    for (let y = top; y < height - top; y++) {
      for (let p = y * width + left; p < (y + 1) * width - left; p++) {
        const [both, each] = [meanA[p] * meanB[p], meanA[p] ** 2 + meanB[p] ** 2];
        sum += ((2 * both + C1) * (2 * (products[p] - both) + C2)) / ((each + C1) * (squares[p] - each + C2));
      }
    }
  }
  return sum / (colours * (width - 2 * left) * (height - 2 * top));
}

const MOST_SAMPLES = 300_000;
/** The mean of the middle half of the sizes of standard normal numbers. */
const MIDDLE_SIZE = 0.6934;

/**
 * The standard deviation of white noise in an image, in levels of 255; 0 if the image is too small to tell. It is the
 * typical response to the mask of Immerkær, "Fast Noise Variance Estimation", away from pixels that are clipped.
 */
export function estimateNoise(image: Image): number {
  const { width, height, data, channels, colours } = checkImage(image, "image");
  const stride = Math.ceil((width * height * colours) / MOST_SAMPLES);
  // A single row or column has second differences along itself only.
  const [across, down] = [width, height].map((size) => (size < 3 ? [1] : [1, -2, 1]));
  const maskNorm = Math.hypot(...across) * Math.hypot(...down);
  const sizes: number[] = [];
  for (let p = 0; p < width * (height + 1 - down.length) && maskNorm > 1; p += stride) {
    for (let c = 0; c < colours && (p % width) + across.length <= width; c++) {
      let [sum, clipped] = [0, false];
      for (let y = 0; y < down.length; y++) {
        for (let x = 0; x < across.length; x++) {
          const value = data[(p + x + y * width) * channels + c];
          clipped ||= value === 0 || value === WHITE;
          sum += across[x] * down[y] * value;
        }
      }
      if (!clipped) sizes.push(Math.abs(sum));
    }
  }
  // Like the median this ignores edges, but it does not move in steps when the levels are whole numbers.
  const quarter = sizes.length >> 2;
  const middle = Float64Array.from(sizes)
    .sort()
    .subarray(quarter, sizes.length - quarter);
  return middle.reduce((sum, size) => sum + size / middle.length, 0) / maskNorm / MIDDLE_SIZE;
}
