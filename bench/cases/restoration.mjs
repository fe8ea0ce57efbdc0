import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { blur, psnr, restore, ssim } from "krylov/imaging";
import { PNG } from "pngjs";
import { requireRight, table, target, time } from "../support/report.mjs";

if (!process.env.KRYLOV_DATA) {
  console.log("Not run: KRYLOV_DATA does not name a folder with images/*.png.");
  process.exit();
}

const [BLUR, NOISE] = [{ gaussian: 1.5 }, 5];
console.log(`Photographs under a Gaussian blur of ${BLUR.gaussian} pixels and Gaussian noise of ${NOISE} levels, rounded to 8 bits.
restore is told the blur and nothing else.\n`);

function degraded(image) {
  let state = 1;
  const random = () => {
    state = (16807 * state) % 2147483647;
    return state / 2147483647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const { data } = blur(image, BLUR);
  return { ...image, data: new Uint8ClampedArray(data.map((value) => value + NOISE * normal())) };
}

/** The image and its reflections, over a larger frame. */
function tiled(image, width, height) {
  const fold = (at, size) => (Math.floor(at / size) % 2 ? size - 1 - (at % size) : at % size);
  const pixel = (p) => fold(Math.floor(p / width), image.height) * image.width + fold(p % width, image.width);
  const data = new Uint8Array(4 * width * height).map((_, k) => image.data[4 * pixel(k >> 2) + (k % 4)]);
  return { width, height, data };
}

function measure(photograph, sharp, method, runs) {
  const observed = degraded(sharp);
  const { seconds, value } = time(() => restore(observed, { blur: BLUR, method }), runs);
  if (method === "gradient") requireRight(`${photograph} did not converge`, value.converged);
  const [before, after] = [observed, value.image].map((image) => psnr(image, sharp));
  return {
    row: {
      photograph,
      method,
      seconds,
      iterations: value.iterations,
      PSNR: after,
      "gain, dB": after - before,
    },
    similarity: () => ssim(value.image, sharp),
  };
}

const folder = join(process.env.KRYLOV_DATA, "images");
const photographs = readdirSync(folder)
  .filter((file) => file.endsWith(".png"))
  .map((file) => {
    const { width, height, data } = PNG.sync.read(readFileSync(join(folder, file)));
    return [file, { width, height, data }];
  });
const rows = photographs.flatMap(([file, sharp]) =>
  ["gradient", "arnoldi", "flexible"].map((method) => {
    const { row, similarity } = measure(file, sharp, method);
    return { ...row, SSIM: similarity() };
  }),
);
table(rows);
for (const row of rows.filter(({ method }) => method === "gradient"))
  target(`${row.photograph}: decibels gained by default`, row["gain, dB"], { atLeast: 2 });

const [file, sharp] = photographs[0];
try {
  table([measure(`${file}, tiled to 4000 × 3000`, tiled(sharp, 4000, 3000), "gradient", 1).row]);
  target("12 megapixels: peak GB of this process", process.resourceUsage().maxRSS * 1024e-9, { atMost: 8 });
} catch (error) {
  if (error.code !== "out-of-memory") throw error;
  console.log(`12 megapixels are refused: ${error.message}\n`);
}
