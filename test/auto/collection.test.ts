import { existsSync } from "node:fs";
import { readMatrix, readVector, solve } from "krylov";
import { expect } from "vitest";
import {
  dataTest,
  generator,
  matrixPath,
  multiply,
  numbersOf,
  ones,
  partsOf,
  randomVector,
  relativeDistance,
  residualOf,
} from "../support/index.js";

const NAMES =
  `1138_bus add32 bcsstk13 cavity05 circuit_2 e05r0500 ex40 fs_183_1 fs_183_6 jpwh_991 lns_131 mhd1280b
  orsirr_1 orsreg_1 pde900 qc324 raefsky1 rdb200 sherman1 sherman5 steam2 tumorAntiAngiogenesis_2 utm300 wang4
  watt_1 west0479 young1c`.split(/\s+/);

/** The relative residual with each row divided by its largest entry. */
function equilibratedResidual(A, x, b) {
  const { rowPointers, values } = A.toCsr();
  const [parts, numbers] = [partsOf(values), numbersOf(values)];
  const largest = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      largest[i] = Math.max(largest[i], Math.hypot(...numbers.subarray(parts * k, parts * (k + 1))));
    }
  }
  const divided = (v) => numbersOf(v).map((value, k) => value / largest[Math.floor(k / parts)]);
  return relativeDistance(divided(multiply(A, x)), divided(b));
}

dataTest.each(NAMES)("%s is solved with no options", (name) => {
  const A = readMatrix(matrixPath(name));
  const own = existsSync(matrixPath(`${name}_b`)) ? [readVector(matrixPath(`${name}_b`))] : [];
  for (const b of [A.multiply(ones(A.cols)), ...own]) {
    const { x, converged } = solve(A, b);
    expect(converged).toBe(true);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(equilibratedResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  }
});

dataTest("bcspwr10 is called singular after a few iterations, unless b is consistent", () => {
  const A = readMatrix(matrixPath("bcspwr10"));
  const result = solve(A, randomVector(A.rows, "real", generator()));
  expect(result).toMatchObject({
    converged: false,
    status: "singular",
    message: expect.stringMatching(/looks singular/),
  });
  expect(result.iterations).toBeLessThan(40);
  const b = A.multiply(ones(A.cols));
  expect(residualOf(A, solve(A, b).x, b)).toBeLessThanOrEqual(1e-8);
});
