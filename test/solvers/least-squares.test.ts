import { ComplexArray, gmres, lsmr, lsqr, SparseMatrix } from "krylov";
import { describe, expect, test } from "vitest";
import {
  diagonal,
  expectClose,
  expectError,
  generator,
  multiply,
  norm,
  numbersOf,
  randomVector,
  relativeDistance,
  residualOf,
  vectorOf,
} from "../support/index.js";

function problem(rows, cols, field) {
  const random = generator(rows + cols);
  const A = SparseMatrix.from(Array.from({ length: rows }, () => randomVector(cols, field, random)));
  return { A, b: randomVector(rows, field, random) };
}

/** The minimiser from the normal equations, in the form that suits the shape. */
function reference({ A, b }, damp) {
  const tall = A.rows >= A.cols;
  const times = (x, adjoint) => vectorOf(multiply(A, x, adjoint), A.field);
  const normal = (x) =>
    vectorOf(
      multiply(A, times(x, !tall), tall).map((part, k) => part + damp ** 2 * numbersOf(x)[k]),
      A.field,
    );
  const { x } = gmres(normal, tall ? times(b, true) : b, { rtol: 1e-14, restart: Infinity });
  return tall ? x : times(x, true);
}

describe.each(Object.entries({ lsqr, lsmr }))("%s", (_, method) => {
  describe.each(["real", "complex"])("%s", (field) => {
    test.each([
      [40, 12, 0],
      [40, 12, 1.5],
      [12, 40, 0],
      [12, 40, 0.3],
    ])("%i × %i with damp %d", (rows, cols, damp) => {
      const { A, b } = problem(rows, cols, field);
      const exact = reference({ A, b }, damp);
      const result = method(A, b, { damp, rtol: 1e-11 });
      expect(result.converged).toBe(true);
      expect(result.iterations).toBeLessThanOrEqual(15);
      expectClose(result.x, exact);
      expect(result.relativeResidual).toBeCloseTo(residualOf(A, result.x, b), 12);
      if (rows < cols && damp === 0) return;

      // Neither a start nor a preconditioner may change the problem.
      const x0 = randomVector(cols, field, generator(9));
      const preconditioner = diagonal(Array.from({ length: cols }, (_, j) => 1 + (j % 3)));
      expectClose(method(A, b, { damp, rtol: 1e-11, x0, preconditioner }).x, exact);
      for (const maxIterations of [3, 100]) {
        const { x, errorAnalysis } = method(A, b, { damp, maxIterations, rtol: 1e-4, errorAnalysis: true });
        const error = relativeDistance(x, exact) * norm(exact);
        expect(errorAnalysis.forwardErrorBound).toSatisfy((bound) => bound >= error && bound < 200 * error);
      }
    });

    test("the history is the true residual", () => {
      const { A, b } = problem(40, 12, field);
      for (const maxIterations of [1, 2, 5]) {
        const result = method(A, b, { maxIterations });
        expect(result.history.at(-1)).toBeCloseTo(residualOf(A, result.x, b), 12);
      }
    });
  });

  test("fits a line, at any scale", () => {
    for (const scale of [1, 1e-200, 1e200]) {
      const A = [1, 2, 3, 4].map((time) => [scale, time * scale]);
      const result = method(A, [6, 5, 7, 10]);
      expectClose(
        result.x.map((value) => value * scale),
        [3.5, 1.4],
      );
      expect(result).toMatchObject({
        converged: true,
        iterations: 2,
        message: expect.stringMatching(/least-squares/),
      });
      expect(result.normalResidual).toBeLessThanOrEqual(1e-8);
    }
  });

  test("finds the shortest solution when columns depend on each other, and claims no bound", () => {
    const result = method(
      [
        [1, 1],
        [1, 1],
        [0, 0],
      ],
      [1, 3, 5],
      { errorAnalysis: true },
    );
    expectClose(result.x, [1, 1]);
    expect(result.errorAnalysis.forwardErrorBound).toBeNull();
  });

  test("takes a complex b with a real operator", () => {
    const { A } = problem(9, 4, "real");
    const operator = {
      rows: 9,
      cols: 4,
      apply: (x) => A.multiply(x),
      applyAdjoint: (y) => A.multiplyAdjoint(y),
    };
    const x = ComplexArray.from([1, 2, 3, 4], [0, 1, 0, -1]);
    expectClose(method(operator, A.multiply(x), { rtol: 1e-12 }).x, x);
  });

  test("refuses what would change the problem", () => {
    const { A, b } = problem(5, 3, "real");
    expectError(() => method(A, b, { damp: -1 }), "invalid-argument", /^damp/);
    expectError(
      () => method(A, b, { preconditioner: diagonal(b), side: "left" }),
      "invalid-argument",
      /left preconditioner/,
    );
  });
});

test("lsmr has the smaller Aᴴ r at each step, and lsqr the smaller r", () => {
  const { A, b } = problem(40, 12, "real");
  for (const maxIterations of [1, 3, 6]) {
    const [q, m] = [lsqr, lsmr].map((method) => method(A, b, { maxIterations }));
    expect(q.relativeResidual).toBeLessThan(m.relativeResidual);
    expect(m.normalResidual).toBeLessThan(q.normalResidual);
  }
});
