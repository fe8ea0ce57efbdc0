import fc from "fast-check";
import { QuaternionArray } from "krylov";
import { psnr, restore, solveTotalVariation } from "krylov/imaging";
import { describe, expect, test } from "vitest";
import { diagonal, expectClose, expectError, fromEntries, generator, norm, ones } from "../support/index.js";
import { degraded, imageOf, noisy, shapes } from "./support.js";

test("solveTotalVariation cleans a three-channel signal", () => {
  const steps = imageOf(200, 1, (_, t) => [0, t < 70 ? 10 : 90, t < 140 ? 50 : 0, 30]);
  const b = new QuaternionArray(noisy(steps, 5).data.map((part, k) => (k % 4 ? part : 0)));
  const error = (x) => norm(x.data.map((part, k) => part - steps.data[k]));
  const I = diagonal(ones(200));
  const { x } = solveTotalVariation(I, b, { noise: 5 });
  expect(error(x)).toBeLessThan(0.6 * error(b));
  // Other units for A and b give the same signal.
  const small = new QuaternionArray(b.data.map((part) => part / 1e4));
  const scaled = solveTotalVariation(diagonal(ones(200).fill(100)), small, { noise: 5e-4 }).x;
  expectClose(
    scaled.data.map((part) => part * 1e6),
    x,
    1e-3,
  );
  // The flexible method minimises nothing: it stops at the first residual as small as the noise.
  const early = solveTotalVariation(I, b, { noise: 5, method: "flexible" });
  const level = (1.01 * 5 * Math.sqrt(600)) / norm(b.data);
  expect(early.history.findIndex((value) => value <= level)).toBe(early.iterations);
  expect(error(early.x)).toBeLessThan(error(b));
  expectError(() => solveTotalVariation([[1]], [1], {}), "invalid-argument", /noise or lambda/);
  expectError(
    () => solveTotalVariation([[1]], [1], { lambda: 1, width: 2 }),
    "dimension-mismatch",
    /rows of 2/,
  );
});

function cropped({ width, height, data }, left, top) {
  const channels = data.length / width / height;
  return imageOf(width - 2 * left, height - 2 * top, (r, c) => {
    const at = ((r + top) * width + c + left) * channels;
    return [...data.subarray(at, at + channels)];
  });
}

describe("an unknown boundary", () => {
  test("is the problem on a larger grid, whose margin has no equations", () => {
    const [side, random] = [fc.integer({ min: 1, max: 5 }), generator()];
    const property = fc.property(
      fc.integer({ min: 1, max: 9 }),
      side,
      side,
      side,
      (width, height, rows, cols) => {
        const taps = Array.from({ length: rows }, () =>
          Array.from({ length: cols }, () => (2 * random()) / rows / cols),
        );
        const observed = imageOf(width, height, () => [255 * random()]);
        const [left, top] = [cols >> 1, rows >> 1];
        const grid = { width: width + 2 * left, height: height + 2 * top };
        const [b, entries] = [new Float64Array(grid.width * grid.height), []];
        observed.data.forEach((value, p) => {
          const at = (Math.floor(p / width) + top) * grid.width + (p % width) + left;
          b[at] = value;
          for (const [k, tap] of taps.flat().entries())
            entries.push([at, at - (Math.floor(k / cols) - top) * grid.width - ((k % cols) - left), tap]);
        });
        const options = { lambda: 8, smoothing: 10, rtol: 1e-14, restart: 10, maxIterations: 5000 };
        const found = restore(observed, { ...options, blur: { kernel: taps } });
        const A = fromEntries(b.length, b.length, entries);
        const { x, objective } = solveTotalVariation(A, b, { ...options, width: grid.width });
        expect(found.objective / objective).toBeCloseTo(1, 8);
        expectClose(found.image.data, cropped({ ...grid, data: x }, left, top).data, 1e-4);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("is the default, and beats reflection on a part of a scene", () => {
    const blur = { motion: 7, angle: 30 };
    const [sharp, observed] = [shapes, degraded(shapes, blur, 1)].map((image) => cropped(image, 5, 5));
    const quality = (boundary) => psnr(restore(observed, { blur, boundary }).image, sharp);
    expect(quality()).toBeGreaterThan(quality("reflect") + 3);
    expectError(
      () => restore(observed, { boundary: "unknown", method: "arnoldi" }),
      "invalid-argument",
      /"gradient"/,
    );
  });
});
