import { ComplexArray, gmres, ilu0, readMatrix, SparseMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import {
  dataTest,
  diagonal,
  expectClose,
  fromEntries,
  generator,
  grid,
  matrixPath,
  norm,
  ones,
  randomVector,
  residualOf,
  T,
  t,
} from "../support/index.js";
import { FIVE, stepsTo } from "./support.js";

describe.each(["auto", "cgs", "cgs2", "mgs", "mgs-selective", "mgs2", "householder"])(
  "Pimerová's examples with %s",
  (orthogonalization) => {
    test("five unknowns, step by step", () => {
      const { A, b } = FIVE;
      const [three, four] = [3, 4].map((maxIterations) => gmres(A, b, { maxIterations, orthogonalization }));
      expect(four.history.map((value) => (value * norm(b)).toFixed(4))).toEqual([
        "5.5678",
        "5.5557",
        "5.5055",
        "4.0862",
        "3.6728",
      ]);
      expectClose(three.x, [-0.3437, 0.2861, -0.5144, -0.5723, 0.592], 1e-4);
      expectClose(four.x, [-2.166016, -0.298893, -0.039192, -1.539964, 0.929019], 1e-6);
    });

    test("eight unknowns take 5 steps, or 48 with GMRES(4)", () => {
      const offDiagonal = [
        [1, 2, 2],
        [2, 1, -3],
        [2, 4, -2],
        [5, 2, -5],
        [7, 0, 2],
      ];
      const A = fromEntries(8, 8, [
        ...offDiagonal,
        ...[1, 1, 1, 1, -1, 1, 1, 1].map((value, i) => [i, i, value]),
      ]);
      const b = [3, 0, -5, 3, 1, 3, 8, 9];
      const full = gmres(A, b, { rtol: 1e-6, orthogonalization });
      expect(full.iterations).toBe(5);
      expectClose(full.x, [3, 2, -1, 3, -1, -2, 8, 3]);
      const restarted = gmres(A, b, { rtol: 1e-6, restart: 4, maxIterations: 100, orthogonalization });
      expect([restarted.iterations, restarted.relativeResidual.toExponential(4)]).toEqual([48, "7.9789e-7"]);
    });

    test("the grid takes 37 steps, or 78 with GMRES(10)", () => {
      const full = gmres(grid(), ones(256), { rtol: 1e-6, restart: Infinity, orthogonalization });
      expect([full.iterations, full.relativeResidual.toExponential(4), full.x[0].toFixed(9)]).toEqual([
        37,
        "8.3624e-7",
        "0.407593143",
      ]);
      expect(gmres(grid(), ones(256), { rtol: 1e-6, restart: 10, orthogonalization }).iterations).toBe(78);
    });

    test.each(["complex", "quaternion"])("a %s system of order n ends within n steps", (field) => {
      const random = generator();
      const A = SparseMatrix.from(Array.from({ length: 20 }, () => randomVector(20, field, random)));
      const b = randomVector(20, field, random);
      const result = gmres(A, b, { orthogonalization });
      expect(result.iterations).toBe(20);
      expect(residualOf(A, result.x, b)).toBeLessThan(1e-10);
    });
  },
);

test("a random matrix of order 1000 needs every step, or one with its full ILU(0)", () => {
  const random = generator();
  const A = Array.from({ length: 1000 }, () => randomVector(1000, "real", random));
  const b = randomVector(1000, "real", random);
  const result = gmres(A, b, { restart: Infinity, rtol: 1e-6 });
  expect([result.history[100].toFixed(6), result.iterations]).toEqual(["0.947914", 1000]);
  expect(result.relativeResidual).toBeLessThan(1e-11);
  expect(gmres(A, b, { preconditioner: "ilu0", rtol: 1e-6 }).iterations).toBe(1);
});

describe("preconditioned step counts", () => {
  const steps = (A, b, preconditioner, side, restart) =>
    stepsTo(gmres(A, b, { preconditioner, side, restart, rtol: 1e-9 }), 1e-6);
  const cases = [
    ["jacobi", "left", 37, 280],
    ["jacobi", "right", 37, 274],
    ["ilu0", "left", 10, 41],
    ["ilu0", "right", 10, 44],
    ["ilu0", "split", 10, 44],
  ];

  test.each(cases)("grid, %s, %s", (name, side, expected) => {
    expect(steps(grid(), ones(256), name, side, Infinity)).toBe(expected);
  });

  dataTest.each(cases)("orsirr_1, %s, %s", (name, side, _, expected) => {
    const A = readMatrix(matrixPath("orsirr_1"));
    expect(Math.abs(steps(A, A.multiply(ones(A.cols)), name, side, 30) / expected - 1)).toBeLessThanOrEqual(
      0.02,
    );
  });

  test("{ left, right } takes a different one for each side", () => {
    const result = gmres(grid(), ones(256), {
      preconditioner: { left: "jacobi", right: ilu0(grid()) },
      rtol: 1e-6,
    });
    expect(result).toMatchObject({ iterations: 10, preconditioner: "left jacobi, right ilu0" });
  });
});

describe("small cases that break solvers", () => {
  const rtol = 1e-10;

  test("the answer is found inside a cycle", () => {
    const cases = [
      [diagonal([4, 4, 4]), [0, 8, 0], 1, [0, 2, 0]],
      [diagonal(ComplexArray.from([1, 1], [1, 1])), [2, 0], 1, [1, -1, 0, 0]],
      [diagonal([2, 2, 5, 5]), [2, 4, 5, 10], 2, [1, 2, 1, 2]],
    ];
    for (const [A, b, iterations, x] of cases) {
      const result = gmres(A, b, { rtol });
      expect(result).toMatchObject({ converged: true, iterations });
      expectClose(result.x, x);
    }
  });

  test("restarts that stall are noticed at once", () => {
    const shift = fromEntries(
      4,
      4,
      [0, 1, 2, 3].map((j) => [(j + 1) % 4, j, 1]),
    );
    expect(gmres(shift, [1, 0, 0, 0], { restart: 3 })).toMatchObject({ status: "stagnated", iterations: 3 });
    const result = gmres(shift, [1, 0, 0, 0], { restart: 4 });
    expect(result.iterations).toBe(4);
    expectClose(result.x, [0, 0, 0, 1]);
  });

  test.each([undefined, () => {}])("a limit inside a cycle keeps its progress", (onProgress) => {
    const result = gmres(T, t, { restart: 3, maxIterations: 1, onProgress });
    expect(result).toMatchObject({ converged: false, status: "max-iterations", iterations: 1 });
    expectClose(result.x, [0.779009, 1.947521, 3.116034], 1e-6);
    expect(result.relativeResidual).toBeCloseTo(0.0425213, 7);
  });

  test("restart 1, and a huge restart", () => {
    expectClose(
      gmres(T, t, { restart: 1, rtol }).history.slice(1, 4),
      [0.0425213, 0.0124787, 0.00396231],
      1e-5,
    );
    expect(gmres(T, t, { restart: 1e9, rtol })).toMatchObject({ converged: true, iterations: 3 });
  });

  test("a left preconditioner cannot hide the residual", () => {
    const result = gmres(diagonal([1, 2]), [1, 2], {
      preconditioner: diagonal([1, 1e-12]),
      side: "left",
      rtol,
    });
    expect(result.history[1]).toBeLessThan(1e-11);
    expect(result.converged).toBe(true);
    expectClose(result.x, [1, 1]);
  });

  test("an inconsistent singular system is called singular, with its least residual", () => {
    const result = gmres(diagonal([2, 0]), [2, 3]);
    expect(result.status).toBe("singular");
    expect(result.relativeResidual).toBeCloseTo(3 / Math.sqrt(13), 12);
  });
});
