import { join } from "node:path";
import { blockGmres, DenseMatrix, readMatrix, solve, solver, writeMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import { command, diagonal, expectClose, expectError, grid, scratch, T } from "../support/index.js";
import { expectSolved, randomBlock } from "./support.js";

const [A, B] = [grid(), randomBlock(256, 12, "real")];

test("a matrix is factorised once", () => {
  const result = solve(A, B);
  expectSolved(A, B, result);
  expect(result.attempts).toMatchObject([{ method: "direct", iterations: 12 }]);
  expectSolved(A, B, solver(A).solve(B));
  expectClose(solve(T, T).x.values, [1, 0, 0, 0, 1, 0, 0, 0, 1]);
  const Q = randomBlock(256, 2, "quaternion");
  expectSolved(A, Q, solve(A, Q));
});

test("many columns of a large matrix share one preconditioner, and go on in single precision", () => {
  const { A: M } = convectionDiffusion3d(28);
  const C = randomBlock(M.rows, 4, "real");
  const result = solve(M, C);
  expectSolved(M, C, result);
  expect([result.attempts.length, result.singlePrecisionIterations > 0]).toEqual([1, true]);
  expect(solve(M, C, { precision: "double" }).singlePrecisionIterations).toBe(0);
});

test("a small operator gets one basis for all the columns, and a large one does not", () => {
  let products = 0;
  const operator = (x) => ++products && A.multiply(x);
  const result = solve(operator, B);
  expectSolved(A, B, result);
  expect([result.method, products <= 256 + 12]).toEqual(["blockGmres", true]);
  expect(solve(operator, randomBlock(256, 2, "real")).method).toBe("gmres");
});

test("a named method is that method's own call, or runs on each column", () => {
  const options = { innerProduct: "global", preconditioner: "ilu0" };
  expect(solve(A, B, { method: "blockGmres", ...options }).x).toEqual(blockGmres(A, B, options).x);
  const result = solve(A, B, { method: "bicgstab", preconditioner: "ilu0" });
  expectSolved(A, B, result);
  expect(result).toMatchObject({ method: "bicgstab", preconditioner: "ilu0" });
  expectError(() => solve(A, B, { errorAnalysis: true }), "unsupported", /one right-hand side/);
});

test("a column without a solution is named, and the others are solved", () => {
  const result = solve(diagonal([2, 0]), new DenseMatrix(2, 2, [2, 0, 2, 3]));
  expect([result.converged, result.message]).toEqual([
    false,
    expect.stringMatching(/1 of 2 columns.*Column 1/),
  ]);
  expect(result.columnResiduals[0]).toBeLessThan(1e-8);
});

test("the command takes several columns, and goes on from its own output", () => {
  const cwd = scratch();
  writeMatrix(join(cwd, "A.mtx"), A);
  writeMatrix(join(cwd, "B.mtx"), B);
  const run = (...more) => command(["solve", "A.mtx", "--rhs", "B.mtx", ...more], { cwd });
  expect(run("--out", "X.mtx", "--method", "multiBicgstab", "--report", "r.html")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/by column/),
  });
  const again = JSON.parse(run("--x0", "X.mtx", "--json").stdout);
  expectSolved(A, B, { ...again, x: DenseMatrix.from(readMatrix(join(cwd, "X.mtx"))) });
  expect(again.iterations).toBe(0);
});

test("solver takes the name of a block method", () => {
  const prepared = solver(A, { method: "blockGmres", preconditioner: "ilu0" });
  const result = prepared.solve(B, { rtol: 1e-10 });
  expectSolved(A, B, result);
  expect(result).toMatchObject({ method: "blockGmres", preconditioner: "ilu0" });
  expect(result.x.values).toEqual(blockGmres(A, B, { preconditioner: "ilu0", rtol: 1e-10 }).x.values);
});
