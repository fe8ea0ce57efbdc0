import * as krylov from "krylov";
import { expect, test } from "vitest";
import { runtime } from "../../dist/native.js";
import { banded, randomBlock } from "./support.js";

const [A, B] = [banded(1000, [-1, 0, 1], [-1.001, 2, -0.999]), randomBlock(1000, 3, "real")];
const restart = 5;

test.each([
  ["blockGmres", (options) => krylov.blockGmres(A, B, { ...options, restart, preconditioner: "jacobi" })],
  ["blockFom", (options) => krylov.blockFom(A, B, { ...options, restart, innerProduct: "global" })],
  ["multiBicgstab", (options) => krylov.multiBicgstab(A, B, options)],
  ["solveShifted", (options) => krylov.solveShifted(A, B, [0, 1e-4], { ...options, restart })],
  [
    "invSqrt",
    (options) => krylov.matrixFunction("invSqrt", A, B, { ...options, restart, innerProduct: "classical" }),
  ],
  ["exp", (options) => krylov.matrixFunction("exp", A, B, { ...options, restart, scale: -1e3 })],
])("%s holds no more native memory after many steps than after a few", (_, run) => {
  const bytes = [];
  run({ maxIterations: 200, onProgress: () => bytes.push(runtime.allocatedBytes()) });
  expect(bytes.length).toBe(200);
  expect(bytes[199] - bytes[49]).toBeLessThanOrEqual(2 * 8 * B.values.length);
});
