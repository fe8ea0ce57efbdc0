import { gmres, ilu0, SparseMatrix } from "krylov";
import { expect, test } from "vitest";
import { runtime } from "../../dist/native.js";
import { expectClose, expectError, grid, ones, residualOf, runScript, T, t } from "../support/index.js";

// A sanitizer holds freed memory back on purpose.
test.skipIf(process.env.KRYLOV_SANITIZE)("resident memory levels off in a long synchronous loop", () => {
  const peaks = runScript(`
    import { SparseMatrix, gmres } from "krylov";
    const n = 100000, index = Int32Array.from({ length: n }, (_, i) => i), values = new Float64Array(n).fill(2);
    const peaks = [0, 0];
    for (let k = 0; k < 2000; k++) {
      const A = SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices: index, colIndices: index, values });
      if (Math.abs(gmres(A, values).x[k] - 1) > 1e-12) throw new Error("wrong");
      peaks[Math.floor(k / 1000)] = Math.max(peaks[Math.floor(k / 1000)], process.memoryUsage.rss() / 1e6);
    }
    console.log(JSON.stringify(peaks));`);
  expect(peaks[1]).toBeLessThan(peaks[0] + 100);
  expect(peaks[1]).toBeLessThan(500);
});

test("work vectors are freed when a solve ends, however it ends", () => {
  const A = grid();
  gmres(A, ones(256));
  const before = runtime.allocatedBytes();
  gmres(A, ones(256), { preconditioner: "ilu0" });
  expect(() => gmres(A, ones(256), { onProgress: () => JSON.parse("") })).toThrow(SyntaxError);
  expect(runtime.allocatedBytes()).toBeLessThanOrEqual(before);
});

test("use after dispose is an error", () => {
  const A = SparseMatrix.from(T);
  const M = ilu0(A);
  A.dispose();
  A[Symbol.dispose]();
  expectClose(M.apply(t), [1, 2, 3]);
  M.dispose();
  for (const use of [
    () => A.multiply(t),
    () => gmres(A, t),
    () => A.withValues(t),
    () => gmres(T, t, { preconditioner: M }),
  ]) {
    expectError(use, "disposed", /disposed/);
  }
});

test("a callback may dispose of what the solve is using, and start other solves", () => {
  const A = grid();
  const preconditioner = ilu0(A);
  const onProgress = () => {
    A.dispose();
    preconditioner.dispose();
    expectClose(gmres(T, t).x, [1, 2, 3]);
  };
  expect(
    residualOf(grid(), gmres(A, ones(256), { preconditioner, onProgress }).x, ones(256)),
  ).toBeLessThanOrEqual(1e-8);
});

test("solves on the main thread and in workers, and in a new worker after those exit", () => {
  const errors = runScript(`
    import { once } from "node:events";
    import { createRequire } from "node:module";
    import { Worker } from "node:worker_threads";
    const work = (require) => {
      const { A, b, x } = require("krylov/gallery").convectionDiffusion3d(30);
      return require("krylov").gmres(A, b).x.reduce((most, value, i) => Math.max(most, Math.abs(value - x[i])), 0);
    };
    const inWorker = async () => {
      const worker = new Worker("require('worker_threads').parentPort.postMessage((" + work + ")(require))", { eval: true, execArgv: [] });
      return (await Promise.all([once(worker, "message"), once(worker, "exit")]))[0][0];
    };
    const first = await inWorker(), two = [inWorker(), inWorker()];
    console.log(JSON.stringify([first, work(createRequire(import.meta.url)), ...(await Promise.all(two)), await inWorker()]));`);
  expect(errors).toHaveLength(5);
  for (const error of errors) expect(error).toBeLessThan(1e-5);
});

test("workers that are ended during a solve leave the process able to solve", () => {
  const x = runScript(`
    import { once } from "node:events";
    import { Worker } from "node:worker_threads";
    import { gmres } from "krylov";
    const loop = () => {
      const { gmres } = require("krylov");
      const { A, b } = require("krylov/gallery").convectionDiffusion3d(12);
      require("worker_threads").parentPort.postMessage("ready");
      for (;;) gmres((x) => A.multiply(x), b);
    };
    for (let k = 0; k < 100; k++) {
      const worker = new Worker("(" + loop + ")()", { eval: true, execArgv: [] });
      await once(worker, "message");
      await new Promise((resolve) => setTimeout(resolve, 20));
      await worker.terminate();
    }
    console.log(JSON.stringify([...gmres([[2, 0], [0, 4]], [2, 8]).x]));`);
  expectClose(x, [1, 2]);
});
