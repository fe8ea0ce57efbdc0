import assert from "node:assert/strict";
import * as serial from "krylov";
import { SparseMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import * as mpi from "krylov/mpi";
import { checked, distribute, failureOf, last, partOf } from "./support.mjs";

const { rank } = mpi;
const model = convectionDiffusion3d(12);
const [A, b] = [distribute(model.A), partOf(model.b)];
const guilty = rank === last;

/** The call must fail everywhere with these words, and leave the ranks able to solve. */
function failsEverywhere(action, code, words) {
  const error = failureOf(action);
  assert.match(error.message, words);
  if (code) assert.equal(error.code, code);
  checked(model, mpi.gmres(A, b, { preconditioner: "ilu0" }));
  return error;
}

export default {
  "bad input on one rank fails the call on all": () => {
    failsEverywhere(
      () => mpi.gmres(A, guilty ? b.subarray(1) : b),
      "dimension-mismatch",
      /^(Rank \d: )?b has/,
    );
    failsEverywhere(() => mpi.solve(A, guilty ? b.with(0, Number.NaN) : b), "non-finite", /Entry 0 of b/);
    failsEverywhere(() => mpi.cg(A, b, guilty ? { rtol: -1 } : {}), "invalid-argument", /rtol must be/);
    failsEverywhere(() => mpi.gmres(A, b, { x0: guilty ? [1] : b }), "dimension-mismatch", /x0/);
    failsEverywhere(() => mpi.gmres(guilty ? model.A : A, b), "invalid-argument", /DistributedMatrix/);
    failsEverywhere(
      () => mpi.DistributedMatrix.fromRows(guilty ? [[1, 2]] : A.local),
      "dimension-mismatch",
      /columns/,
    );
    failsEverywhere(() => mpi.scatter([1, 2, 3], 7), "dimension-mismatch", /3 entries/);
    failsEverywhere(() => mpi.gmres(A, b, { errorAnalysis: true }), "unsupported", /errorAnalysis/);
    const other = distribute(model.A);
    if (guilty) other.dispose();
    failsEverywhere(() => mpi.gmres(other, b), "disposed", /dispose/);
    assert.match(
      failureOf(() => serial.gmres(() => b, b, { preconditioner: mpi.schwarz(A) })).message,
      /krylov\/mpi/,
    );
  },
  "ranks that disagree are told so": () => {
    if (last === 0) return;
    const other = distribute(model.A);
    failsEverywhere(
      () => mpi.gmres(A, b, { restart: guilty ? 10 : 20 }),
      "invalid-argument",
      /same matrix and options/,
    );
    failsEverywhere(() => mpi.gmres(guilty ? other : A, b), "invalid-argument", /same matrix and options/);
    failsEverywhere(() => (guilty ? mpi.cg(A, b) : A.multiply(b)), "invalid-argument", /not all ranks/);
  },
  "a failed factorisation on one rank fails the call on all": () => {
    const n = 12;
    const main = Array.from({ length: n }, (_, i) => (i === n - 1 ? 0 : 1));
    const singular = distribute(
      SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets: [0], diagonals: [main] }),
    );
    const right = partOf(new Float64Array(n).fill(1));
    failsEverywhere(() => mpi.gmres(singular, right, { preconditioner: "ilu0" }), "zero-pivot", /row \d+/);
    failsEverywhere(() => mpi.schwarz(singular, { local: "lu" }), "singular", /singular/);
    const { x, attempts, ...result } = mpi.solve(singular, right);
    assert.equal(result.converged, false);
    return result;
  },
  "a callback that throws on one rank, at any point, fails the call on all": () => {
    const M = mpi.schwarz(A, { coarse: true });
    for (let when = 1; when <= 6; when++) {
      const own = new RangeError("out of patience");
      const calls = [
        (tick) => mpi.gmres(A, b, { onProgress: tick }),
        (tick) => mpi.bicgstab(A, b, { preconditioner: (r) => tick() ?? M.apply(r) }),
        (tick) => mpi.solve((x) => tick() ?? A.multiply(x), b),
        (tick) => mpi.gmres(A, b, { preconditioner: mpi.schwarz(A, { local: () => (r) => tick() ?? r }) }),
        (tick) => mpi.newtonGmres((x) => tick() ?? A.multiply(x).map((y, i) => y - b[i]), b),
      ];
      for (const call of calls) {
        let count = 0;
        const tick = () => {
          if (guilty && ++count === when) throw own;
        };
        const error = failsEverywhere(() => call(tick), !guilty && "rank-failed", /out of patience/);
        assert.equal(error === own, guilty);
      }
    }
  },
  "a signal on one rank, and a time limit, stop all at the same step": () => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 5 && controller.abort();
    const { name, result } = failureOf(() =>
      mpi.solve(A, b, { rtol: 0, ...(guilty && { signal: controller.signal, onProgress }) }),
    );
    assert.deepEqual([name, result.x.length], ["AbortError", b.length]);
    const dawdle = () => guilty && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    const late = mpi.gmres(A, b, { timeLimit: 0.1, onProgress: dawdle });
    assert.equal(late.status, "time-limit");
    return [result.iterations, late.iterations, late.seconds];
  },
};
