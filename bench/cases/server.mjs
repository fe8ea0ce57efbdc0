import { fork } from "node:child_process";
import { once } from "node:events";
import { gmres } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import * as promises from "krylov/promises";
import { peerPath } from "../support/contestants.mjs";
import { median, RUNS, requireRight, table, target, time } from "../support/report.mjs";
import { relativeResidual } from "../support/system.mjs";

const problems = Object.fromEntries([20, 100].map((g) => [g, convectionDiffusion3d(g)]));
const systems = Object.fromEntries(Object.entries(problems).map(([g, { A, b }]) => [g, { ...A.toCsr(), b }]));

console.log("GMRES(30) on the million-unknown model problem, by promise and synchronously, in turns.\n");
const { A, b } = problems[100];
await promises.gmres(A, b);
const ratios = [];
for (let run = 0; run < 2 * RUNS - 1; run++) {
  const start = performance.now();
  await promises.gmres(A, b);
  ratios.push((performance.now() - start) / 1000 / time(() => gmres(A, b), 1).seconds);
}
target("Time by promise over synchronous time", median(ratios), { atMost: 1.1 });

const service = fork(peerPath("service.mjs"));
const [port] = await once(service, "message");
const post = (path, body, signal) =>
  fetch(`http://127.0.0.1:${port}/${path}`, { method: "POST", body, signal });
async function report() {
  service.send("report");
  return (await once(service, "message"))[0];
}

async function solveHeld(g, signal) {
  const x = new Float64Array(await (await post(`grid${g}`, problems[g].b, signal)).arrayBuffer());
  requireRight(`the held system of grid ${g}`, relativeResidual(systems[g], x) <= 1e-8);
}

async function solvePosted(k) {
  const { x } = await (
    await post(
      "",
      JSON.stringify({
        A: [
          [4, 1],
          [2, 5],
        ],
        b: [4 * k + 2, 2 * k + 10],
      }),
    )
  ).json();
  requireRight(`posted system ${k}`, Math.hypot(x[0] - k, x[1] - 2) <= 1e-7 * k);
}

async function sendMalformed(k) {
  const response = await post(
    "",
    ["{", '{"A": [[1, 2], [3]], "b": [1, 2]}', '{"A": [[1]], "b": [null]}'][k % 3],
  );
  requireRight(`malformed request ${k}`, response.status === 400 && (await response.json()).error.length > 0);
}

const abandon = (k) =>
  solveHeld(k % 100 === 0 ? 100 : 20, AbortSignal.timeout(k % 100 === 0 ? 100 : 2)).catch((error) =>
    requireRight(`aborted request ${k}`, error.name === "TimeoutError" || error.name === "AbortError"),
  );

/** Sends requests `first` up to `end` from four clients. */
async function load(first, end, send) {
  let next = first;
  await Promise.all(
    Array.from({ length: 4 }, async () => {
      while (next < end) await send(next++);
    }),
  );
  return report();
}

console.log("The example service on loopback, with four clients.\n");
await report();
const busy = await load(0, 16, () => solveHeld(100));
const mixed = (k) =>
  k % 10 === 0
    ? abandon(k)
    : k % 10 === 1
      ? sendMalformed(k)
      : k % 250 === 2
        ? solveHeld(100)
        : k % 2
          ? solvePosted(k)
          : solveHeld(20);
const quarters = [];
for (let first = 0; first < 2000; first += 500) quarters.push(await load(first, first + 500, mixed));
service.disconnect();

table(
  [busy, ...quarters].map(({ p99, longest, megabytes }, i) => ({
    requests: i === 0 ? "16 of a million unknowns" : `mixed, up to ${500 * i}`,
    "event-loop delay, 99th percentile (ms)": p99,
    "longest (ms)": longest,
    "resident MB after": Math.round(megabytes),
  })),
);
target(
  "Event-loop delay at the 99th percentile, in ms",
  Math.max(...[busy, ...quarters].map(({ p99 }) => p99)),
  { atMost: 20 },
);
