import { DenseMatrix, gmres, lu, SparseMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { bindOperator } from "../../dist/core/operator.js";
import { Scope } from "../../dist/core/scope.js";
import { Space } from "../../dist/core/space.js";
import { runtime } from "../../dist/native.js";
import { compiled, peerPath, runJson, versions } from "../support/contestants.mjs";
import { RUNS, requireRight, table, target, time } from "../support/report.mjs";

const python = (...args) =>
  versions.SciPy && runJson("python3", [peerPath("dense_peer.py"), ...args.map(String)]);
const solves = (A, x, b) => Math.hypot(...A.multiply(x).map((y, i) => y - b[i])) <= 1e-8 * Math.hypot(...b);

function smallSolves(count) {
  const A = SparseMatrix.fromDiagonals({
    rows: 100,
    cols: 100,
    offsets: [-1, 0, 1],
    diagonals: [-1.2, 3, -0.8],
  });
  const rights = Array.from({ length: count }, (_, k) =>
    Float64Array.from({ length: 100 }, (_, i) => Math.sin((k + 1) * (i + 1))),
  );
  const { seconds, value } = time(() => rights.map((b) => gmres(A, b).x));
  requireRight(
    "a small system",
    value.every((x, k) => solves(A, x, rights[k])),
  );
  return {
    case: `${count} solves of order 100`,
    krylov: seconds,
    peer: python("small", count, RUNS)?.seconds,
  };
}

function denseLu(order) {
  const A = new DenseMatrix(
    order,
    order,
    Float64Array.from({ length: order ** 2 }, (_, k) => Math.sin(k * k)),
  );
  const b = new Float64Array(order).fill(1);
  const { seconds, value } = time(() => {
    const factor = lu(A);
    const x = factor.solve(b);
    factor.dispose();
    return x;
  }, 3 * RUNS);
  requireRight("the dense system", solves(A, value, b));
  const peer = python("lu", order, 3 * RUNS);
  console.log(`OpenBLAS runs its ${runtime.blasKernel()} kernels here; in NumPy, ${peer?.kernel}.\n`);
  return { case: `dense LU of order ${order}`, krylov: seconds, peer: peer?.seconds };
}

/** Bytes per second of y = A x, counting only what must move: the values once, x once and y once. */
function productRate(g) {
  const { A } = convectionDiffusion3d(g);
  return Scope.run((scope) => {
    const space = new Space(scope, A.rows, "real");
    const [{ map }, x, y] = [bindOperator(scope, A, "A", A.rows), space.random(1), space.create()];
    map.applyAndDots(x, y, []);
    return (8 * (A.nonzeros + 2 * A.rows)) / time(() => map.applyAndDots(x, y, []), 7 * RUNS).seconds;
  });
}

const [small, dense] = [smallSolves(10_000), denseLu(2000)];
table(
  [small, dense].map((row) => ({ case: row.case, "krylov s": row.krylov, "SciPy or NumPy s": row.peer })),
);
target(`${small.case}: times as fast`, small.peer / small.krylov, { atLeast: 20 });
target(`${dense.case}: times as fast`, dense.peer / dense.krylov, { atLeast: 0.9 });

const { bytesPerSecond } = runJson(compiled("cc", "bandwidth.c", ["-O3", "-march=native", "-fopenmp"]), []);
const rate = productRate(160);
const gigabytes = (bytes) => (bytes / 1e9).toPrecision(3);
console.log(
  `Memory reads ${gigabytes(bytesPerSecond)} GB/s; a product of order 4e6 moves ${gigabytes(rate)} GB/s.\n`,
);
target("Sparse product, per cent of the bandwidth", (100 * rate) / bytesPerSecond, { atLeast: 80 });
