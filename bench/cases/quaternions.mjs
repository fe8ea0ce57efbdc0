import { cholesky, DenseMatrix, gmres, QuaternionArray, SparseMatrix } from "krylov";
import { peerPath, runJson, versions } from "../support/contestants.mjs";
import { RUNS, requireRight, table, target, time } from "../support/report.mjs";
import { relativeResidual } from "../support/system.mjs";

/** The real matrix, in blocks of 4 × 4 without their zeros, that acts on interleaved parts as A does. */
function counterpart(A) {
  const csr = SparseMatrix.from(A).toCsr();
  const [rowPointers, colIndices, values] = [[0], [], []];
  for (let row = 0; row < 4 * csr.rows; row++) {
    for (let k = csr.rowPointers[row >> 2]; k < csr.rowPointers[(row >> 2) + 1]; k++) {
      for (let q = 0; q < 4; q++) {
        const value = csr.values.data[4 * k + ((row % 4) ^ q)];
        if (value === 0) continue;
        colIndices.push(4 * csr.colIndices[k] + q);
        values.push(["+---", "++-+", "+++-", "+-++"][row % 4][q] === "+" ? value : -value);
      }
    }
    rowPointers.push(values.length);
  }
  return { rows: 4 * csr.rows, cols: 4 * csr.cols, rowPointers, colIndices, values };
}

const quaternions = (n, part) =>
  new QuaternionArray(Float64Array.from({ length: 4 * n }, (_, k) => part(k >> 2, k % 4)));

function timeGmres(what, g, entry) {
  const n = g * g;
  const offsets = [-g, -1, 0, 1, g];
  const diagonals = offsets.map((offset, d) =>
    quaternions(n - Math.abs(offset), (i, p) => (d % 2 === 1 && (i + 1) % g === 0 ? 0 : entry[d][p])),
  );
  const A = SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets, diagonals });
  const [b, real] = [quaternions(n, (k, p) => 1 + Math.sin((4 * k + p) ** 2)), counterpart(A)];
  const rows = [
    ["quaternion", A, b],
    ["real counterpart", SparseMatrix.fromCsr(real), b.data],
  ].map(([system, M, right]) => {
    const { seconds, value } = time(() => gmres(M, right, { precision: "double" }));
    const residual = relativeResidual({ ...real, b: b.data }, value.x.data ?? value.x);
    requireRight(`gmres on the ${system} system`, residual <= 1e-8);
    return { system, seconds, iterations: value.iterations, "true residual": residual.toExponential(1) };
  });
  console.log(`GMRES(30) in double precision on a ${g} × ${g} grid with five points; ${what}.\n`);
  table(rows);
  target("Quaternion GMRES: times as fast", rows[1].seconds / rows[0].seconds, { atLeast: 1.3 });
}

function timeCholesky(n) {
  // Hermitian with a dominant diagonal.
  const part = (i, j, p) => Math.sin((4 * (Math.max(i, j) * n + Math.min(i, j)) + p) ** 2);
  const entry = (i, j, p) => (p === 0 ? (i === j ? 2 * n : part(i, j, 0)) : Math.sign(i - j) * part(i, j, p));
  const A = new DenseMatrix(
    n,
    n,
    quaternions(n * n, (k, p) => entry(k % n, Math.floor(k / n), p)),
  );
  const [b, real] = [quaternions(n, () => 1), counterpart(A)];
  const rows = [
    ["quaternion", A, b],
    ["real counterpart, by our LAPACK", DenseMatrix.from(SparseMatrix.fromCsr(real)), b.data],
  ].map(([factorisation, M, right]) => {
    const x = cholesky(M).solve(right);
    requireRight(factorisation, relativeResidual({ ...real, b: b.data }, x.data ?? x) <= 1e-12);
    return { factorisation, seconds: time(() => cholesky(M).dispose(), 5 * RUNS).seconds };
  });
  if (versions.SciPy) {
    const { seconds } = runJson("python3", [
      peerPath("dense_peer.py"),
      "cholesky",
      `${4 * n}`,
      `${5 * RUNS}`,
    ]);
    rows.push({ factorisation: `SciPy's dpotrf alone, on a real matrix of order ${4 * n}`, seconds });
  }
  console.log(`Cholesky's factorisation of order ${n}.\n`);
  table(rows);
  const best = Math.min(...rows.slice(1).map(({ seconds }) => seconds));
  target("Quaternion Cholesky: times as fast as the faster LAPACK", best / rows[0].seconds, { atLeast: 2 });
}

timeGmres("every entry has four parts", 500, [
  [-1, 0.1, -0.2, 0.1],
  [-1, -0.2, 0.1, 0.1],
  [4.5, 0.1, 0.1, 0.25],
  [-1, 0.5, 0.1, -0.1],
  [-1, 0.1, 0.5, 0.2],
]);
timeGmres("most parts are zero, which the counterpart does not store", 500, [
  [-1, 0, 0, 0],
  [-1, 0, 0, 0],
  [4, 0, 0, 0.25],
  [-1, 0.5, 0, 0],
  [-1, 0, 0.5, 0],
]);
timeCholesky(500);
