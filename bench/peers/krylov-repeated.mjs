// `solve` on a small system, timed as direct_peer.py times SciPy. Every repeat gets a new matrix.
import { ComplexArray, SparseMatrix, solve } from "krylov";
import { median } from "../support/report.mjs";
import { loadSystem, saveAnswer } from "../support/system.mjs";

const { system, repeats } = JSON.parse(process.argv[2]);
const vector = (numbers) => (system.field === "complex" ? new ComplexArray(numbers) : numbers);
const { b, values, ...pattern } = loadSystem(system);
const times = [];
let result;
while (times.length < repeats && times.reduce((sum, seconds) => sum + seconds, 0) < 0.5) {
  const A = SparseMatrix.fromCsr({ ...pattern, values: vector(values) });
  const start = performance.now();
  result = solve(A, vector(b));
  times.push((performance.now() - start) / 1000);
  A.dispose();
}
saveAnswer(system, result.x);
const plan = result.attempts
  .map(({ method, preconditioner }) => `${method} ${preconditioner}`)
  .join(", then ");
console.log(JSON.stringify({ seconds: median(times), first: times[0], plan }));
