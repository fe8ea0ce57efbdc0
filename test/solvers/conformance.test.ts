import { AbortError, ComplexArray, ilu0, SparseMatrix, solve } from "krylov";
import { describe, expect, test } from "vitest";
import * as support from "../support/index.js";
import {
  diagonal,
  expectClose,
  expectError,
  fromEntries,
  grid,
  norm,
  ones,
  residualOf,
} from "../support/index.js";
import { HERMITIAN, LEAST_SQUARES, NEEDS_ADJOINT, SOLVERS } from "./support.js";

const NEVER_RISES = ["gmres", "fgmres", "gcrodr", "minres", "solve", ...LEAST_SQUARES];
const SYMMETRIC = {
  T: [
    [4, 1, 0],
    [1, 5, 1],
    [0, 1, 6],
  ],
  t: [6, 14, 20],
};

describe.each([...SOLVERS, ["solve", solve]])("%s", (name, method) => {
  const rtol = 1e-10;
  const hermitian = HERMITIAN.includes(name);
  const { T, t } = hermitian ? SYMMETRIC : support;
  const A = SparseMatrix.from(T);
  const G = grid(hermitian ? 0 : 0.5);

  /** `apply` alone, or with the adjoint of M for a method that needs one. */
  const operator = (apply, M = A) =>
    NEEDS_ADJOINT.includes(name)
      ? { rows: M.rows, cols: M.cols, apply, applyAdjoint: (x) => M.multiplyAdjoint(x) }
      : apply;

  /** Converged with a small residual, or else says why not, with an x no worse than zero. */
  function expectHonest(result, M, b) {
    const residual = residualOf(M, result.x, b);
    expect(residual).toBeLessThanOrEqual(result.converged && !LEAST_SQUARES.includes(name) ? 1e-8 : 1);
    expect(result.relativeResidual).toBeCloseTo(residual, 9);
    expect(result.history).toHaveLength(result.iterations + 1);
    expect(result.history.every(Number.isFinite)).toBe(true);
  }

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
    for (const wrap of [(M) => M, (M) => operator((x) => M.multiply(x), M)]) {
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

  test("the answer is found inside a cycle", () => {
    const twisted = [diagonal(ComplexArray.from([1, 1], [1, 1])), [2, 0], 1, [1, -1, 0, 0]];
    for (const [M, b, steps, x] of [
      [diagonal([4, 4, 4]), [0, 8, 0], 1, [0, 2, 0]],
      [diagonal([1, 1, 1]), [3, -1, 2], 1, [3, -1, 2]],
      [diagonal([2, 2, 5, 5]), [2, 4, 5, 10], 2, [1, 2, 1, 2]],
      ...(hermitian ? [] : [twisted]),
    ]) {
      const result = method(M, b, { rtol });
      expectClose(result.x, x);
      expect(result.converged).toBe(true);
      // An iteration of tfqmr is half of one of the others.
      expect(result.iterations).toBeLessThanOrEqual(name === "tfqmr" ? 2 * steps : steps);
    }
  });

  test.each([
    [
      "a rotation",
      [
        [0, 1],
        [-1, 0],
      ],
      [1, 0],
    ],
    [
      "a swap",
      [
        [0, 1],
        [1, 0],
      ],
      [1, 0],
    ],
    [
      "a cyclic shift",
      fromEntries(
        4,
        4,
        [0, 1, 2, 3].map((j) => [(j + 1) % 4, j, 1]),
      ),
      [1, 0, 0, 0],
    ],
    [
      "no stored diagonal",
      [
        [0, 1, 1],
        [1, 2, 0],
        [1, 0, 3],
      ],
      [5, 5, 10],
    ],
  ])("%s is solved, or given up promptly", (_, M, b) => {
    for (const restart of [3, 4]) {
      const result = method(M, b, { restart });
      expectHonest(result, M, b);
      expect(result.iterations).toBeLessThanOrEqual(200);
      if (!hermitian && restart === 4) expect(result.converged).toBe(true);
    }
  });

  test.each([
    [diagonal([2, 0]), [2, 3]],
    [diagonal([0, 0]), [2, 3]],
    [diagonal(Array.from({ length: 50 }, (_, i) => i)), ones(50)],
  ])("an inconsistent system is not called solved: %#", (M, b) => {
    const result = method(M, b);
    expectHonest(result, M, b);
    if (LEAST_SQUARES.includes(name)) expect(result.message).toMatch(/least-squares solution/);
    else expect(result.converged).toBe(false);
    if (b.length === 50)
      expect([result.iterations < 5000, result.relativeResidual < 0.5]).toEqual([true, true]);
    if (b.length === 2 && !result.converged) expect(result.status).toMatch(/singular|breakdown|stagnated/);
  });

  test("a limit inside a cycle keeps its progress, with or without onProgress", () => {
    const options = { restart: 3, maxIterations: 1, preconditioner: "none" };
    const [plain, watched] = [undefined, () => {}].map((onProgress) =>
      method(
        operator((x) => A.multiply(x)),
        t,
        { ...options, onProgress },
      ),
    );
    expect(plain).toMatchObject({ status: "max-iterations", iterations: 1, x: watched.x });
    expect(residualOf(A, plain.x, t)).toBeLessThan(0.2);
  });

  test("restart 1, and a huge restart", () => {
    for (const restart of [1, 1e9]) expectClose(method(T, t, { restart, rtol }).x, [1, 2, 3]);
  });

  test("a left preconditioner cannot hide the residual", () => {
    const result = method(diagonal([1, 2]), [1, 2], {
      preconditioner: diagonal([1, 1e-12]),
      side: "left",
      rtol,
    });
    expectHonest(result, diagonal([1, 2]), [1, 2]);
    if (result.converged) expectClose(result.x, [1, 1]);
  });

  test("unsorted or repeated indices are T, which ilu0 solves at once", () => {
    const entries = T.flatMap((row, i) => row.map((value, j) => [i, j, value])).filter(
      ([, , value]) => value,
    );
    const M = fromEntries(3, 3, [...entries.reverse(), [0, 0, 3], [0, 0, -3]]);
    const result = method(M, t, { rtol, preconditioner: "ilu0" });
    expect(result.iterations).toBe(1);
    expectClose(result.x, [1, 2, 3]);
  });

  test.each(["left", "right", "split"])("ilu0 on the %s saves steps, in either field", (side) => {
    for (const b of [
      ones(256),
      ComplexArray.from(
        ones(256),
        ones(256).map((_, i) => i % 3),
      ),
    ]) {
      const result = method(G, b, { preconditioner: "ilu0", side });
      expect(residualOf(G, result.x, b)).toBeLessThanOrEqual(1e-8);
      expect(result.iterations).toBeLessThan(method(G, b, { preconditioner: "none" }).iterations);
    }
  });

  test("a tolerance below rounding ends promptly and says so", () => {
    const result = method(G, ones(256), { rtol: 1e-20 });
    expect(result).toMatchObject({ status: "stagnated", message: expect.stringMatching(/rounding/) });
    expect(result.iterations).toBeLessThan(5000);
  });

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
