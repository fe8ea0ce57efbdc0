import { readFileSync } from "node:fs";
import fc from "fast-check";
import { AbortError, gmres, QuaternionArray } from "krylov";
import { blur, estimateNoise, psnr, restore, ssim, totalVariation } from "krylov/imaging";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { dataPath, dataTest, expectClose, expectError, generator, norm } from "../support/index.js";
import { degraded, imageOf, noisy, shapes, withChannels } from "./support.js";

const GAUSSIAN = { gaussian: 1 };

describe("the table of the image case", () => {
  const observed = noisy(blur(shapes, GAUSSIAN, { boundary: "zero" }), 5);
  const run = (options) =>
    restore(observed, { blur: GAUSSIAN, boundary: "zero", noise: 5, lambda: 5, ...options });
  const plain = (maxIterations) => {
    const A = (x) => {
      const halves = [0, 2].map((p) => withChannels({ ...shapes, data: x.data }, (q) => [q[p], q[p + 1], 0]));
      const [first, second] = halves.map((half) => blur(half, GAUSSIAN, { boundary: "zero" }).data);
      return new QuaternionArray(x.data.map((_, k) => (k % 4 < 2 ? first : second)[3 * (k >> 2) + (k % 2)]));
    };
    const b = new QuaternionArray(withChannels(observed, (rgb) => [0, ...rgb]).data);
    const { x } = gmres(A, b, { maxIterations, rtol: 0 });
    return withChannels({ ...shapes, data: x.data }, (q) => q.slice(1));
  };

  test("the images themselves", () => {
    expect(totalVariation(shapes)).toBeCloseTo(19211.567, 3);
    expect(psnr(observed, shapes)).toBeCloseTo(23.56, 2);
  });

  test("gmres gains little and then ruins it, as does the arnoldi method with no λ", () => {
    expect(psnr(plain(2), shapes)).toBeCloseTo(23.9, 2);
    expect(psnr(plain(20), shapes)).toBeCloseTo(-5.97, 2);
    expectClose(
      run({ method: "arnoldi", lambda: 0, rtol: 0, maxIterations: 5 }).image.data,
      plain(5).data,
      1e-10,
    );
  });

  test("the flexible method reaches the noise in 14 steps", () => {
    const { image, iterations, converged } = run({ method: "flexible" });
    expect([converged, iterations]).toEqual([true, 14]);
    expect(psnr(image, shapes)).toBeCloseTo(26.14, 2);
  });

  test.each([
    ["arnoldi", 10, 25.19, 2.1171e5],
    ["arnoldi", 40, 25.24, 2.10146e5],
    ["gradient", 10, 27.41, 1.70543e5],
    ["gradient", 40, 30.9, 1.63056e5],
  ])("%s after %i steps", (method, maxIterations, decibels, objective) => {
    const result = run({ method, maxIterations, rtol: 0, restart: Infinity });
    expect(result).toMatchObject({ status: "max-iterations", iterations: maxIterations });
    expect(psnr(result.image, shapes)).toBeCloseTo(decibels, 2);
    expect(result.objective / objective).toBeCloseTo(1, 5);
  });

  test("the default method reaches the minimiser in spite of restarts", () => {
    const { image, objective, converged } = run({ rtol: 1e-12 });
    expect(converged).toBe(true);
    expect(psnr(image, shapes)).toBeCloseTo(31.37, 2);
    expect(objective / 1.62989e5).toBeCloseTo(1, 5);
  });
});

describe("restore", () => {
  dataTest.each(["astronaut", "coffee"])("%s gains 2 dB with nothing but the blur given", (name) => {
    const { width, height, data } = PNG.sync.read(readFileSync(dataPath("images", `${name}.png`)));
    const sharp = { width, height, data };
    const observed = degraded(sharp, { gaussian: 1.5 }, 5);
    const { image, converged, noise } = restore(observed, { blur: { gaussian: 1.5 } });
    expect([converged, Math.round(noise)]).toEqual([true, 5]);
    expect(psnr(image, sharp) - psnr(observed, sharp)).toBeGreaterThan(2);
    expect(ssim(image, sharp)).toBeGreaterThan(ssim(observed, sharp) + 0.05);
  });

  test.each([
    { motion: 7, angle: 30 },
    {
      kernel: [
        [0.5, 0.2],
        [0, 0.3],
      ],
    },
    { gaussian: 0 },
  ])("undoes %o, in colour and in grey", (kind) => {
    for (const sharp of [shapes, withChannels(shapes, ([red]) => [red])]) {
      const observed = degraded(sharp, kind, 4);
      expect(psnr(restore(observed, { blur: kind }).image, sharp)).toBeGreaterThan(psnr(observed, sharp) + 4);
    }
  });

  test("the result is where the gradient of the objective vanishes, for any kernel, edge and shape", () => {
    const [side, random] = [fc.integer({ min: 1, max: 5 }), generator()];
    const boundaries = fc.constantFrom("reflect", "zero", "periodic");
    const property = fc.property(
      side,
      side,
      side,
      side,
      boundaries,
      (width, height, rows, cols, boundary) => {
        const kernel = Array.from({ length: rows }, () =>
          Array.from({ length: cols }, () => (2 * random()) / rows / cols),
        );
        const b = imageOf(width, height, () => [255 * random()]);
        const F = (data) => {
          const misfit = blur({ ...b, data }, { kernel }, { boundary }).data.map(
            (value, p) => value - b.data[p],
          );
          const step = (p, next, inside) => (inside ? data[next] - data[p] : 0);
          const sizes = data.map((_, p) =>
            Math.hypot(step(p, p + 1, (p + 1) % width > 0), step(p, p + width, p + width < data.length), 10),
          );
          return norm(misfit) ** 2 + 8 * sizes.reduce((sum, size) => sum + size);
        };
        const options = {
          blur: { kernel },
          boundary,
          lambda: 8,
          smoothing: 10,
          rtol: 1e-13,
          restart: 30,
          maxIterations: 5000,
        };
        const { image, objective } = restore(b, options);
        expect(objective / F(image.data)).toBeCloseTo(1, 10);
        const moved = (p, h) => F(image.data.map((value, k) => value + (k === p ? h : 0)));
        expect(norm(image.data.map((_, p) => (moved(p, 1e-3) - moved(p, -1e-3)) / 2e-3))).toBeLessThan(0.01);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test.each(["gradient", "arnoldi", "flexible"])("%s leaves a flat image flat, and alpha alone", (method) => {
    for (const [width, height, pixel] of [
      [1, 1, [9, 8, 7]],
      [6, 4, [0, 0, 0, 7]],
      [5, 1, [200, 30]],
      [1, 7, [255]],
      [9, 9, [1, 2, 3, 4]],
    ]) {
      const flat = imageOf(width, height, () => pixel);
      const { image, converged } = restore(flat, { blur: GAUSSIAN, method });
      expect(converged).toBe(true);
      expectClose(image.data, flat.data, 1e-9);
    }
  });

  const observed = degraded(shapes, GAUSSIAN, 5);

  test("progress rises to the end, and a limit or a signal keeps the image so far", () => {
    const [fractions, controller] = [[], new AbortController()];
    restore(observed, { blur: GAUSSIAN, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0] < 0.1, fractions.at(-1)]).toEqual([true, 1]);
    const untouched = restore(observed, { timeLimit: 0 });
    expect([untouched.status, psnr(untouched.image, observed)]).toEqual(["time-limit", Infinity]);
    const onProgress = ({ iteration }) => iteration === 9 && controller.abort();
    expect(() => restore(observed, { blur: GAUSSIAN, signal: controller.signal, onProgress })).toThrow(
      expect.toSatisfy(
        (error) => error instanceof AbortError && psnr(error.result.image, shapes) > psnr(observed, shapes),
      ),
    );
  });

  test("values too large to square are not called restored", () => {
    const huge = { ...observed, data: Float64Array.from(observed.data, (value) => value * 1e200) };
    expect(restore(huge, { blur: GAUSSIAN })).toMatchObject({ converged: false, status: "non-finite" });
  });

  test.each([
    [[{ width: 2, height: 2, data: [1, 2, 3] }], "dimension-mismatch", /image.data has 3/],
    [[{ width: 0, height: 2, data: [] }], "invalid-argument", /^image.width/],
    [[{ width: 1, height: 1, data: [Number.NaN] }], "non-finite", /Entry 0/],
    [[shapes, { blur: 1.5 }], "invalid-argument", /^blur must be/],
    [[shapes, { blur: { gaussian: -1 } }], "invalid-argument", /^gaussian/],
    [[shapes, { blur: { kernel: [[0]] } }], "invalid-argument", /not zero/],
    [[shapes, { lamda: 1 }], "unknown-option", /"lambda"/],
  ])("bad input is refused by name: %#", (args, code, message) => {
    expectError(() => restore(...args), code, message);
  });
});

describe("blurs and measures", () => {
  const row = { width: 4, height: 1, data: [1, 2, 4, 8] };

  test.each([
    ["reflect", [1, 1, 2, 4]],
    ["zero", [0, 1, 2, 4]],
    ["periodic", [8, 1, 2, 4]],
  ])("a kernel is the image of a point, and the edge may be %s", (boundary, moved) => {
    expect([...blur(row, { kernel: [[0, 0, 1]] }, { boundary }).data]).toEqual(moved);
    expect([
      ...blur({ ...row, width: 1, height: 4 }, { kernel: [[0], [0], [1]] }, { boundary }).data,
    ]).toEqual(moved);
  });

  test("motion draws a point out along its angle", () => {
    const point = imageOf(3, 3, (r, c) => [r === 1 && c === 1 ? 12 : 0]);
    expectClose(blur(point, { motion: 2 }).data, [0, 0, 0, 3, 6, 3, 0, 0, 0], 1e-12);
    expectClose(blur(point, { motion: 3 * Math.SQRT2, angle: 45 }).data, [0, 0, 4, 0, 4, 0, 4, 0, 0], 1e-2);
  });

  test("psnr and ssim follow their definitions", () => {
    const [dark, light] = [100, 110].map((level) => imageOf(12, 12, () => [level]));
    expect(psnr(dark, light)).toBeCloseTo(20 * Math.log10(25.5), 12);
    expect(ssim(dark, light)).toBeCloseTo((22000 + 2.55 ** 2) / (22100 + 2.55 ** 2), 10);
    expect(ssim(shapes, shapes)).toBeCloseTo(1, 12);
    // One window, summed here.
    const random = generator();
    const [a, b] = [0, 1].map(() => imageOf(11, 11, () => [255 * random()]));
    const weights = imageOf(11, 11, (r, c) => [Math.exp(-((r - 5) ** 2 + (c - 5) ** 2) / 4.5)]).data;
    const mean = (f) =>
      weights.reduce((sum, w, p) => sum + w * f(a.data[p], b.data[p]), 0) /
      weights.reduce((sum, w) => sum + w);
    const [m, n] = [mean((u) => u), mean((_, v) => v)];
    const structure =
      (2 * mean((u, v) => (u - m) * (v - n)) + 7.65 ** 2) /
      (mean((u, v) => (u - m) ** 2 + (v - n) ** 2) + 7.65 ** 2);
    expect(ssim(a, b)).toBeCloseTo(((2 * m * n + 2.55 ** 2) / (m * m + n * n + 2.55 ** 2)) * structure, 10);
    expectError(() => psnr(dark, shapes), "dimension-mismatch", /12 × 12 in grey/);
  });

  test.each([2, 5, 15])("noise of %i levels is estimated within a tenth", (sigma) => {
    expect(Math.abs(estimateNoise(degraded(shapes, { gaussian: 1.5 }, sigma)) / sigma - 1)).toBeLessThan(0.1);
  });
});
