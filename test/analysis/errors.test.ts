import { join } from "node:path";
import { arnoldi, bicgstab, fom, gmres, SparseMatrix, writeMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import {
  command,
  diagonal,
  generator,
  grid,
  norm,
  ones,
  randomVector,
  relativeDistance,
  scratch,
} from "../support/index.js";

const A = grid();
const b = A.multiply(ones(256));
const errorOf = ({ x }) => relativeDistance(x, ones(x.length)) * Math.sqrt(x.length);
const forced = (method, maxIterations, options = {}) =>
  method(A, b, {
    maxIterations,
    rtol: 0,
    restart: Infinity,
    orthogonalization: "householder",
    errorAnalysis: true,
    keep: "last",
    ...options,
  });

const expectNear = (value, expected, tolerance = 3e-4) =>
  expect(Math.abs(value / expected - 1), `${value} for ${expected}`).toBeLessThan(tolerance);
const expectOrder = (value, expected) =>
  expect(Math.abs(Math.log10(value / expected)), `${value}`).toBeLessThan(1);

describe("Householder GMRES on the grid", () => {
  test.each([
    [10, 10.249, 1.9359, 16.257, 5.369e-10, 12.255, 8.893e-12, 8.63e-13],
    [30, 5.2456e-2, 0.10678, 45.028, 2.625e-9, 0.67595, 1.873e-10, 4.629e-12],
    [45, 5.36e-9, 3.973e-9, 48.52, 4.776e-9, 2.515e-8, 3.643e-10, 6.954e-12],
  ])("the four terms at step %i", (j, error, rho, K, T1, T2, T3, T4) => {
    const result = forced(gmres, j);
    const { steps, forwardErrorBound, moreIterationsCanHelp } = result.errorAnalysis;
    const step = steps[j - 1];
    // The figures take ‖x‖ in T1, where a solver has only ‖x_j‖.
    const toExact = 16 / norm(result.x);
    expect([step.iteration, step.kind, moreIterationsCanHelp]).toEqual([j, "bound", true]);
    expectNear(errorOf(result), error);
    expectNear(step.residualNorm, rho);
    expectNear(step.projectedCondition, K);
    expectNear(step.basis * toExact, T1);
    expectNear(step.basisAtFullLength * toExact, 6.38e-8);
    expectNear(step.approximation, T2);
    expectNear(step.projectedSolve, T3);
    expectNear(step.update, T4);
    expectNear(forwardErrorBound, T2);
    expect(step.total).toBeGreaterThan(errorOf(result));
  });

  test("at step 80 only rounding is left", () => {
    const result = forced(gmres, 80);
    const analysis = result.errorAnalysis;
    const step = analysis.steps[79];
    expect([step.residualNorm < 1e-20, step.approximation < 1e-19, analysis.moreIterationsCanHelp]).toEqual([
      true,
      true,
      false,
    ]);
    expectNear(step.projectedCondition, 50.002);
    expectNear(step.basis, 1.123e-8, 5e-4);
    expectNear(step.projectedSolve, 8.898e-10);
    expectNear(step.update, 1.236e-11);
    expectNear(step.residualGap, 1.9e-9, 0.03);
    expectNear(analysis.arnoldiDefectLimit.value, 1.4e-11, 0.03);
    expectOrder(errorOf(result), 3e-14);
    expectOrder(analysis.forwardErrorBound, 8e-13);
    expectOrder(analysis.residualGap.value, 4e-14);
    expectOrder(analysis.arnoldiDefect.value, 4e-15);
    expectNear(analysis.norm.value, 7.93578, 1e-6);
    expectNear(analysis.sigmaMin.value, 0.157971, 1e-5);
    expectNear(analysis.conditionNumber.value, 50.2358, 1e-5);
  });

  test("the reflector's sign does not cancel", () => {
    const nearUnit = ones(256).map((_, i) => (i === 0 ? 1 : 1e-9));
    const options = { maxIterations: 80, rtol: 0, restart: Infinity, orthogonalization: "householder" };
    expectOrder(gmres(A, nearUnit, options).relativeResidual, 9e-16);
  });

  test("FOM at step 30", () => {
    const result = forced(fom, 30);
    const step = result.errorAnalysis.steps[29];
    expectNear(errorOf(result), 2.4182e-2);
    expectNear(step.projectedCondition, 45.115);
    // The figure 2.168e-8 is for a solve by elimination, and the library's is by QR.
    const [elimination, rotations] = [30 * (3 * Math.sqrt(30) + 10 * 900), 7 * 30 ** 1.5 + 6 * 30];
    expectNear((step.projectedSolve * elimination) / rotations, 2.168e-8);
    expect(step.total).toBeGreaterThan(errorOf(result));
  });

  test("beyond 100 steps the condition of H̄ is bounded from above", () => {
    const G = grid(0.1, 40);
    const options = { rtol: 0, restart: Infinity, orthogonalization: "householder", errorAnalysis: true };
    const [exact, above] = [110, 130].map(
      (maxIterations) =>
        gmres(G, ones(1600), { ...options, maxIterations }).errorAnalysis.steps[109].projectedCondition,
    );
    expect(above / exact).toSatisfy((ratio) => ratio >= 1 && ratio < 1.1);
  });
});

test.each([
  ["cgs", 21],
  ["mgs", 1.4],
  ["mgs-selective", 1.4],
  ["cgs2", 4e-15],
  ["mgs2", 4e-15],
  ["householder", 6e-15],
])("80 steps of %s lose %d of orthogonality", (orthogonalization, loss) => {
  const { orthogonalityLoss, steps } = forced(gmres, 80, { orthogonalization }).errorAnalysis;
  expectOrder(orthogonalityLoss.value, loss);
  expect(steps[0].kind).toBe(orthogonalization === "householder" ? "bound" : "estimate");
});

describe("an estimate is not a bound", () => {
  const D = diagonal([1e-8, ...Array.from({ length: 99 }, (_, i) => 1 + i / 98)]);
  const run = (given, errorAnalysis, maxIterations = 8) =>
    gmres(given, D.multiply(ones(100)), {
      maxIterations,
      rtol: 0,
      orthogonalization: "householder",
      errorAnalysis,
    });
  const operator = (x) => D.multiply(x);

  test("an operator alone gives a small estimate of an error of 1, and no bound", () => {
    const result = run(operator, true);
    const { forwardErrorBound, forwardError, steps, summary, sigmaMin } = result.errorAnalysis;
    expectNear(errorOf(result), 1);
    expectNear(steps[7].projectedCondition, 1.9512);
    expectNear(forwardError.value, 1.3e-5, 0.05);
    expect([forwardErrorBound, forwardError.kind, sigmaMin.kind, steps[7].kind]).toEqual([
      null,
      "estimate",
      "estimate",
      "estimate",
    ]);
    expect(summary).toMatch(/an estimate, not a bound/);
    expectNear(run(operator, true, 30).errorAnalysis.steps[29].projectedCondition, 2e8, 0.05);
  });

  test.each([
    [operator, { sigmaMin: 1e-8 }, "caller"],
    [D, true, "diagonal dominance"],
  ])("σ_min gives the bound 1.3e3: %#", (given, option, source) => {
    const { forwardErrorBound, sigmaMin, trustedDigits } = run(given, option).errorAnalysis;
    expectNear(forwardErrorBound, 1.3e3, 0.05);
    expect([sigmaMin.source, trustedDigits]).toEqual([source, { value: 0, kind: "bound" }]);
  });
});

describe("where the bound on σ_min comes from", () => {
  const analyse = (M, errorAnalysis = true, method = gmres) => {
    const result = method(M, M.multiply(ones(M.cols)), { errorAnalysis });
    return { ...result.errorAnalysis, error: errorOf(result), iterations: result.iterations };
  };

  test("a large dominant matrix has one, and a forecast", () => {
    const { sigmaMin, forwardErrorBound, error, stepsForecast, iterations } = analyse(grid(0.5, 50, 2));
    expect(sigmaMin).toMatchObject({ source: "diagonal dominance", value: expect.closeTo(2, 10) });
    expect(forwardErrorBound).toSatisfy((bound) => bound >= error && bound < 5 * error);
    expect(stepsForecast.value).toBeGreaterThanOrEqual(iterations);
  });

  test.each([gmres, bicgstab])("another large one has a fair estimate from %o", (method) => {
    const { forwardErrorBound, forwardError, error, conditionNumber } = analyse(grid(0, 50), true, method);
    expect([forwardErrorBound, conditionNumber.kind]).toEqual([null, "estimate"]);
    expect(forwardError.value / error).toSatisfy((ratio) => ratio > 0.9 && ratio < 300);
    expectNear(conditionNumber.value, 1 / Math.tan(Math.PI / 102) ** 2, 0.3);
  });

  test("a singular matrix has none", () => {
    expect(
      analyse(
        SparseMatrix.from([
          [1, 2],
          [2, 4],
        ]),
      ),
    ).toMatchObject({ forwardErrorBound: null, summary: expect.stringMatching(/singular/) });
  });

  test("a caller's is used unless it is seen to be wrong", () => {
    expect(analyse(A, { sigmaMin: 0.157 }).sigmaMin).toEqual({
      value: 0.157,
      kind: "bound",
      source: "caller",
    });
    expect(analyse(A, { sigmaMin: 3 })).toMatchObject({
      forwardErrorBound: null,
      summary: expect.stringMatching(/too large/),
    });
  });

  test("an operator that rounds to single precision is allowed for", () => {
    const rounded = (x) => Float32Array.from(A.multiply(Float32Array.from(x)));
    const result = gmres(rounded, b, { errorAnalysis: { sigmaMin: 0.157 } });
    expect(result.errorAnalysis.forwardErrorBound).toBeGreaterThanOrEqual(errorOf(result));
  });
});

test.each(["real", "complex", "quaternion"])("the analysis changes nothing else, %s", (field) => {
  const right = randomVector(256, field, generator());
  for (const options of [{}, { preconditioner: "ilu0", side: "split", restart: 5 }, { precision: "mixed" }]) {
    const { errorAnalysis, seconds: _, ...rest } = gmres(A, right, { ...options, errorAnalysis: true });
    expect(gmres(A, right, options)).toEqual({ ...rest, seconds: expect.any(Number) });
    expect(errorAnalysis.arnoldiDefect.value).toBeLessThan(options.precision ? 1e-5 : 1e-13);
    expect(errorAnalysis.steps.map((step) => step.iteration)).toEqual(
      field === "quaternion" ? [] : [...rest.history.keys()].slice(1),
    );
  }
});

test("a zero b is solved exactly", () => {
  const { errorAnalysis } = gmres(A, new Float64Array(256), { errorAnalysis: true });
  expect(errorAnalysis).toMatchObject({
    forwardErrorBound: 0,
    trustedDigits: { value: 16 },
    moreIterationsCanHelp: false,
  });
});

test("krylov solve --analyze says how many digits can be trusted", () => {
  const path = join(scratch(), "A.mtx");
  writeMatrix(path, A);
  const { stdout } = command(["solve", path, "--analyze", "--method", "gmres"]);
  expect(stdout).toMatch(/condition number .*\(bound\).*At least \d+ digits of x can be trusted/s);
  const report = JSON.parse(
    command(["solve", path, "--sigma-min", "0.15", "--json", "--method", "qmr"]).stdout,
  );
  expect(report.errorAnalysis.sigmaMin.source).toBe("caller");
  expect(report.errorAnalysis.relativeForwardError.value).toBeGreaterThanOrEqual(report.relativeError);
});

test("the sums of Householder GMRES do not lose accuracy with the length", () => {
  // Equal terms are the worst case for a plain sum, whose errors then all have one sign.
  const n = 1_000_003;
  const { H } = arnoldi(diagonal(ones(n).fill(3)), ones(n).fill(0.1), {
    steps: 1,
    orthogonalization: "householder",
  });
  expect([H.rows, Math.abs(H.get(0, 0) / 3 - 1) < 1e-15]).toEqual([1, true]);
});
