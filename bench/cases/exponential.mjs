import { matrixFunction } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { peerPath, runJson, versions } from "../support/contestants.mjs";
import { median, RUNS, requireRight, table, target, time } from "../support/report.mjs";
import { loadAnswer, saveSystem } from "../support/system.mjs";

const problem = convectionDiffusion3d(50);
const { A, b } = problem;

console.log(`exp(−10 A) b for the model problem at g = 50. expm_multiply has no tolerance and works to rounding; ours
is set to 1e-13, near the least that its estimate can confirm. Errors are against the series, summed in 80 short steps.\n`);

// With the diagonal taken out, the terms of a step are all of one sign and fall quickly.
let exact = b;
for (let step = 0; step < 80; step++) {
  let term = exact.map((value) => value * Math.exp(-0.75));
  exact = term.slice();
  for (let k = 1; k <= 18; k++) {
    const image = A.multiply(term);
    term = term.map((value, i) => (6 * value - image[i]) / (8 * k));
    for (let i = 0; i < term.length; i++) exact[i] += term[i];
  }
}
const size = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));
const errorOf = (x) => size(x.map((value, i) => value - exact[i])) / size(exact);

function ours(rtol) {
  const work = () => matrixFunction("exp", A, b, { scale: -10, rtol });
  work();
  const { seconds, value } = time(work);
  requireRight(`the error is above ${rtol}`, value.converged && errorOf(value.x) <= rtol);
  return {
    call: `matrixFunction, rtol ${rtol}`,
    seconds,
    products: value.iterations,
    error: errorOf(value.x).toExponential(1),
  };
}

function scipy() {
  const system = saveSystem("exponential", problem);
  const runs = Array.from(
    { length: RUNS },
    () => runJson("python3", ["-B", peerPath("scipy_expm.py"), system.path, system.out, "-10"]).seconds,
  );
  return {
    call: "SciPy expm_multiply",
    seconds: median(runs),
    error: errorOf(loadAnswer(system)).toExponential(1),
  };
}

const [usual, tight, peer] = [ours(1e-8), ours(1e-13), versions.SciPy && scipy()];
table([usual, tight, peer].filter(Boolean));
target("SciPy's time over ours at 1e-13", peer && peer.seconds / tight.seconds, { atLeast: 3 });
