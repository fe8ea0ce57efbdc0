// Our side of a comparison, in a process of its own like the peers.
import * as krylov from "krylov";
import { loadSystem, saveAnswer } from "../support/system.mjs";

const { system, method, options } = JSON.parse(process.argv[2]);
const vector = (numbers) => (system.field === "complex" ? new krylov.ComplexArray(numbers) : numbers);

function load() {
  const { b, values, ...pattern } = loadSystem(system);
  return [krylov.SparseMatrix.fromCsr({ ...pattern, values: vector(values) }), vector(b)];
}

const [A, b] = load();
// The file's bytes are the benchmark's, not the solver's; a second collection waits for the first's sweep.
globalThis.gc();
globalThis.gc();
const start = performance.now();
const result = krylov[method](A, b, options);
const seconds = (performance.now() - start) / 1000;
const megabytes = process.resourceUsage().maxRSS / 1024;
saveAnswer(system, result.x);
console.log(
  JSON.stringify({
    seconds,
    megabytes,
    iterations: result.iterations,
    plan: `${result.method}, ${result.preconditioner}`,
  }),
);
