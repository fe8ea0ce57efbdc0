import { AbortError, ComplexArray, ilu0 } from "krylov";
import { describe, expect, test } from "vitest";
import { diagonal, expectClose, expectError, grid, norm, ones, residualOf } from "../support/index.js";
import { casesFor, EVERY_SOLVER, rtol } from "./conformance.js";
import { LEAST_SQUARES } from "./support.js";

const NEVER_RISES = ["gmres", "fgmres", "gcrodr", "minres", "solve", ...LEAST_SQUARES];

describe.each(EVERY_SOLVER)("%s", (name, method) => {
  const { T, t, A, G, operator } = casesFor(name);

  test("NaN in b is named, and NaN from an operator ends the solve", () => {
    expectError(() => method(T, [6, Number.NaN, 24]), "non-finite", /Entry 1 of b/);
    let calls = 0;
    const result = method(
      operator((x, y) => (++calls === 2 ? y.fill(Number.NaN) : A.multiply(x))),
      t,
    );
    expect(result.status).toBe("non-finite");
    expect(residualOf(A, result.x, t)).toBeLessThanOrEqual(1);
    expectClose(method(T, t, { rtol }).x, [1, 2, 3]);
  });

  test("operators may return, reuse, keep and spoil arrays", () => {
    const b = Float64Array.from(t);
    const [output, seen] = [new Float64Array(3), []];
    expectClose(
      method(
        operator((x) => x, diagonal([1, 1, 1])),
        b,
      ).x,
      t,
    );
    const operators = [
      (x) => A.multiply(x, output),
      (x, y) => seen.push([x, norm(x)]) && y.set(A.multiply(x)),
      (x, y) => void (A.multiply(x, y) && x.fill(0)),
    ].map((apply) => operator(apply));
    operators.push({
      rows: 3,
      cols: 3,
      matrix: A,
      apply(x) {
        return [...this.matrix.multiply(x)];
      },
      applyAdjoint(x) {
        return this.matrix.multiplyAdjoint(x);
      },
    });
    for (const given of operators) expectClose(method(given, b, { rtol }).x, [1, 2, 3]);
    for (const [x, length] of seen) expect(norm(x)).toBe(length);
    expect([...b]).toEqual(t);
  });

  test("x comes back in the wider field", () => {
    const b = ComplexArray.from(
      t,
      T.map((row) => row[0]),
    );
    const realOnly = {
      rows: 3,
      cols: 3,
      field: "real",
      apply: (x, y) => y.set(A.multiply(x)),
      applyAdjoint: (x) => A.multiplyAdjoint(x),
    };
    for (const given of [A, T, realOnly]) {
      expectClose(method(given, b, { rtol, preconditioner: ilu0(A) }).x, [1, 1, 2, 0, 3, 0]);
    }
  });

  test("an error from a callback comes out unchanged", () => {
    const error = new RangeError("mine");
    const raise = () => {
      throw error;
    };
    for (const call of [
      () => method(operator(raise), t),
      () => method(T, t, { preconditioner: operator(raise) }),
      () => method(T, t, { onProgress: raise }),
    ]) {
      expect(call).toThrow(expect.toSatisfy((thrown) => thrown === error));
    }
  });

  test("progress, the time limit and the signal", () => {
    const [b, controller, seen] = [ones(256), new AbortController(), []];
    const { history } = method(G, b, { onProgress: (progress) => seen.push(progress) });
    expect(seen).toEqual(
      history.slice(1).map((relativeResidual, k) => ({ iteration: k + 1, relativeResidual })),
    );
    expect(method(G, b, { timeLimit: 0 })).toMatchObject({ status: "time-limit", iterations: 0 });
    const onProgress = ({ iteration }) => iteration === 25 && controller.abort("enough");
    expect(() =>
      method(
        operator((x) => G.multiply(x), G),
        b,
        { signal: controller.signal, onProgress },
      ),
    ).toThrow(
      expect.toSatisfy(
        (error) =>
          error instanceof AbortError &&
          error.cause === "enough" &&
          error.result.iterations === 25 &&
          residualOf(G, error.result.x, b) <= (NEVER_RISES.includes(name) ? 0.99 : 1),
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
    [[T, t, { errorAnalysis: "yes" }], "invalid-argument", /^errorAnalysis/],
    [[T, t, { errorAnalysis: { sigmaMin: -1 } }], "invalid-argument", /^sigmaMin/],
    [[T, t, { tol: 1 }], "unknown-option", /"rtol"/],
    [[T, t, { preconditioner: "jacoby" }], "invalid-argument", /mean "jacobi"/],
    [[T, t, { preconditioner: ilu0(grid()) }], "dimension-mismatch", /preconditioner is 256/],
    [[T, t, { preconditioner: "jacobi", side: "split" }], "invalid-argument", /two factors/],
    [[(x) => x, t, { preconditioner: "ilu0" }], "invalid-argument", /needs the entries/],
    [[operator(() => [1]), t], "dimension-mismatch", /result of A has 1/],
    [[operator(async (x) => x), t], "invalid-argument", /krylov\/promises/],
    [
      [operator((_, y) => void structuredClone(y, { transfer: [y.buffer] })), t],
      "invalid-argument",
      /detached/,
    ],
  ])("bad input is refused by name: %#", (args, code, message) => {
    expectError(() => method(...args), code, message);
  });
});
