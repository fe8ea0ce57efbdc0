import * as krylov from "krylov";
import * as promises from "krylov/promises";
import { describe, expect, test } from "vitest";
import { diagonal, expectClose, expectError, grid, norm, T, t } from "../support/index.js";
import { columnResiduals, complexBand, expectSolved, fromColumns, PRODUCTS, randomBlock } from "./support.js";

const { DenseMatrix, SparseMatrix } = krylov;
const CASES = [
  ...["blockGmres", "blockFom", "blockRadau"].flatMap((name) =>
    PRODUCTS.map((innerProduct) => [name, { innerProduct, restart: 15 }]),
  ),
  ...["multiBicgstab", "multiCgs", "blockBicg", "solve"].map((name) => [name, {}]),
];
const [A, B] = [grid(0.3, 9, 0.2), randomBlock(81, 5, "real")];

describe.each(CASES)("%s %j", (name, own) => {
  const run = (M, C, options = {}) => krylov[name](M, C, { ...own, ...options });

  test("real and complex, with and without a preconditioner", () => {
    for (const M of [A, complexBand(81)]) {
      for (const C of [B, randomBlock(81, 4, "complex")]) {
        expectSolved(M, C, run(M, C));
        for (const side of ["right", "left", "split"])
          expectSolved(M, C, run(M, C, { preconditioner: "ilu0", side }));
      }
    }
  });

  test("dependent, repeated, zero, tiny and huge columns", () => {
    const [b, c] = [B.column(0), B.column(1)];
    const C = fromColumns([
      b,
      b,
      A.multiply(b),
      b.map(() => 0),
      c.map((v) => 1e-300 * v),
      c.map((v, i) => 1e300 * (v + b[i])),
    ]);
    const before = C.values.slice();
    const result = run(A, C);
    expectSolved(A, C, result);
    expect([norm(result.x.column(3)), C.values]).toEqual([0, before]);
  });

  test("any scale of A", () => {
    for (const scale of [1e-200, 1e200]) {
      const csr = A.toCsr();
      const M = SparseMatrix.fromCsr({ ...csr, values: csr.values.map((v) => scale * v) });
      expectSolved(M, B, run(M, B));
    }
  });

  test("tiny systems, with more columns than rows too", () => {
    for (const M of [T, diagonal([4, 4, 4])]) {
      for (const cols of [0, 1, 2, 3, 7])
        expectSolved(M, randomBlock(3, cols, "real"), run(M, randomBlock(3, cols, "real")));
    }
    expectClose(run(T, t).x, [1, 2, 3], 1e-7);
    expect(run(new DenseMatrix(0, 0), new DenseMatrix(0, 2))).toMatchObject({
      converged: true,
      x: { cols: 2 },
    });
  });

  test("operators, starts and limits", () => {
    const operator = {
      rows: 81,
      cols: 81,
      apply: (x) => A.multiply(x),
      applyAdjoint: (x) => A.multiplyAdjoint(x),
    };
    const solved = run(operator, B);
    expectSolved(A, B, solved);
    expect(run(A, B, { x0: solved.x })).toMatchObject({ converged: true, iterations: 0 });
    const cut = run(operator, B, { maxIterations: 3 });
    expect([cut.status, cut.iterations, cut.history.length]).toEqual(["max-iterations", 3, 4]);
    expectClose(cut.columnResiduals, columnResiduals(A, cut.x, B));
    expect(cut.relativeResidual).toBeLessThanOrEqual(1);
    expect(run(operator, B, { timeLimit: 0 }).status).toBe("time-limit");
    const stop = new AbortController();
    expect(() => run(operator, B, { signal: stop.signal, onProgress: () => stop.abort() })).toThrow(
      expect.objectContaining({
        name: "AbortError",
        result: expect.objectContaining({ x: expect.any(DenseMatrix) }),
      }),
    );
  });

  test("failures end promptly with a finite x", () => {
    const singular = run(diagonal([2, 0, 1]), randomBlock(3, 2, "real"));
    let calls = 0;
    const apply = (x) => (++calls > 7 ? x.fill(Number.NaN) : A.multiply(x));
    const poisoned = run({ rows: 81, cols: 81, apply, applyAdjoint: apply }, B);
    for (const { converged, x, iterations, relativeResidual } of [
      singular,
      poisoned,
      run(A, B, { rtol: 1e-20 }),
    ]) {
      expect([converged, x.values.every(Number.isFinite), iterations < 2000, relativeResidual <= 1]).toEqual([
        false,
        true,
        true,
        true,
      ]);
    }
    expect(poisoned.status).toBe("non-finite");
  });

  test("bad input", () => {
    expectError(() => run(T, B), "dimension-mismatch", /B is 81 × 5, but must be 3 × 5/);
    expectError(() => run(A, B, { x0: B.column(0) }), "dimension-mismatch", /x0 is 81 × 1/);
    expectError(
      () => run(T, new DenseMatrix(3, 2, [1, 1, 1, 1, Number.NaN, 1])),
      "non-finite",
      /row 1, column 1 of B/,
    );
    expectError(() => run(A, B, { tol: 1 }), "unknown-option", /rtol/);
  });
});

test("through krylov/promises", async () => {
  for (const name of new Set(CASES.map(([name]) => name))) expectSolved(A, B, await promises[name](A, B));
  expectSolved(
    A,
    B,
    await promises.blockFom(A, B, { modification: async (H, h) => new DenseMatrix(H.rows, h.cols) }),
  );
  expectClose((await promises.multiLanczos(T, t)).x, [1, 2, 3]);
  expect((await promises.solveShifted(A, B, [0, 1])).x).toEqual(krylov.solveShifted(A, B, [0, 1]).x);
  expect((await promises.solveAxb(T, T, T)).x).toEqual(krylov.solveAxb(T, T, T).x);
  const solver = await promises.solver(A);
  expectSolved(A, B, await solver.solve(B));
});
