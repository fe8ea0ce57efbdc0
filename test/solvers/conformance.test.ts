import { AbortError, ComplexArray, gmres, ilu0, SparseMatrix, solve } from "krylov";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, grid, norm, ones, residualOf, T, t } from "../support/index.js";

describe.each(Object.entries({ gmres, solve }))("%s", (_, method) => {
  const rtol = 1e-10;
  const A = SparseMatrix.from(T);

  test("a zero right-hand side gives zero", () => {
    for (const x0 of [undefined, [1, 1, 1]]) {
      expect(method(T, [0, 0, 0], { x0 })).toMatchObject({
        x: new Float64Array(3),
        converged: true,
        relativeResidual: 0,
      });
    }
  });

  test("an exact start takes no iteration", () => {
    for (const tolerance of [rtol, 0]) {
      expect(method(T, t, { x0: [1, 2, 3], rtol: tolerance })).toMatchObject({
        converged: true,
        iterations: 0,
        history: [0],
      });
    }
  });

  test("a system without unknowns is solved", () => {
    expect(method([], [])).toMatchObject({ converged: true, x: new Float64Array(0) });
  });

  test.each([
    [1, 1e-20],
    [1, 1e-305],
    [1, 7e306],
    [1e300, 1],
    [1e-300, 1],
    [1e300, 1e300],
    [1e-300, 1e-300],
    [1e-160, 1e140],
  ])("A times %s and b times %s", (scaleA, scaleB) => {
    const scaled = SparseMatrix.from(T.map((row) => row.map((value) => value * scaleA)));
    for (const wrap of [(M) => M, (M) => (x) => M.multiply(x)]) {
      const result = method(
        wrap(scaled),
        t.map((value) => value * scaleB),
        { rtol },
      );
      expect(result).toMatchObject({ converged: true, iterations: method(wrap(A), t, { rtol }).iterations });
      expectClose(
        result.x.map((value) => value / (scaleB / scaleA)),
        [1, 2, 3],
      );
    }
  });

  test("NaN in b is named, and NaN from an operator ends the solve", () => {
    expectError(() => method(T, [6, Number.NaN, 24]), "non-finite", /Entry 1 of b/);
    let calls = 0;
    const result = method((x, y) => (++calls === 2 ? y.fill(Number.NaN) : A.multiply(x)), t);
    expect(result.status).toBe("non-finite");
    expect(residualOf(A, result.x, t)).toBeLessThanOrEqual(1);
    expectClose(method(T, t, { rtol }).x, [1, 2, 3]);
  });

  test("operators may return, reuse, keep and spoil arrays", () => {
    const b = Float64Array.from(t);
    const [output, seen] = [new Float64Array(3), []];
    expectClose(method((x) => x, b).x, t);
    const operators = [
      (x) => A.multiply(x, output),
      (x, y) => seen.push([x, norm(x)]) && y.set(A.multiply(x)),
      (x, y) => void (A.multiply(x, y) && x.fill(0)),
      {
        rows: 3,
        cols: 3,
        matrix: A,
        apply(x) {
          return [...this.matrix.multiply(x)];
        },
      },
    ];
    for (const operator of operators) expectClose(method(operator, b, { rtol }).x, [1, 2, 3]);
    for (const [x, length] of seen) expect(norm(x)).toBe(length);
    expect([...b]).toEqual(t);
  });

  test("x comes back in the wider field", () => {
    const b = ComplexArray.from(t, [4, 2, 0]);
    const realOnly = { rows: 3, cols: 3, field: "real", apply: (x, y) => y.set(A.multiply(x)) };
    for (const operator of [A, T, realOnly]) {
      expectClose(method(operator, b, { rtol, preconditioner: ilu0(A) }).x, [1, 1, 2, 0, 3, 0]);
    }
  });

  test("an error from a callback comes out unchanged", () => {
    const error = new RangeError("mine");
    const raise = () => {
      throw error;
    };
    for (const call of [
      () => method(raise, t),
      () => method(T, t, { preconditioner: raise }),
      () => method(T, t, { onProgress: raise }),
    ]) {
      expect(call).toThrow(expect.toSatisfy((thrown) => thrown === error));
    }
  });

  test("progress, the time limit and the signal", () => {
    const [G, b, controller, seen] = [grid(), ones(256), new AbortController(), []];
    const { history } = method(G, b, { onProgress: (progress) => seen.push(progress) });
    expect(seen).toEqual(
      history.slice(1).map((relativeResidual, k) => ({ iteration: k + 1, relativeResidual })),
    );
    expect(method(G, b, { timeLimit: 0 })).toMatchObject({ status: "time-limit", iterations: 0 });
    const onProgress = ({ iteration }) => iteration === 5 && controller.abort("enough");
    expect(() => method((x) => G.multiply(x), b, { signal: controller.signal, onProgress })).toThrow(
      expect.toSatisfy(
        (error) =>
          error instanceof AbortError &&
          error.cause === "enough" &&
          error.result.iterations === 5 &&
          residualOf(G, error.result.x, b) < 1,
      ),
    );
  });

  test.each([
    [[T, [1, 2]], "dimension-mismatch", /b has 2 entries, but A has 3 rows/],
    [[null, t], "invalid-argument", /^A must be/],
    [[T, "t"], "invalid-argument", /^b must be/],
    [[T, t, 5], "invalid-argument", /options/],
    [[T, t, { x0: [1] }], "dimension-mismatch", /x0 has 1/],
    [[T, t, { x0: ComplexArray.from(t) }], "invalid-argument", /x0 is complex/],
    [[T, t, { rtol: -1 }], "invalid-argument", /^rtol/],
    [[T, t, { restart: 0 }], "invalid-argument", /^restart/],
    [[T, t, { maxIteration: 5 }], "unknown-option", /"maxIterations"/],
    [[T, t, { tol: 1 }], "unknown-option", /"rtol"/],
    [[T, t, { preconditioner: "jacoby" }], "invalid-argument", /mean "jacobi"/],
    [[T, t, { preconditioner: ilu0(grid()) }], "dimension-mismatch", /preconditioner is 256/],
    [[T, t, { preconditioner: "jacobi", side: "split" }], "invalid-argument", /two factors/],
    [[(x) => x, t, { preconditioner: "ilu0" }], "invalid-argument", /needs the entries/],
    [[() => [1], t], "dimension-mismatch", /result of A has 1/],
    [[async (x) => x, t], "invalid-argument", /krylov\/promises/],
    [[(_, y) => void structuredClone(y, { transfer: [y.buffer] }), t], "invalid-argument", /detached/],
  ])("bad input is refused by name: %#", (args, code, message) => {
    expectError(() => method(...args), code, message);
  });
});
