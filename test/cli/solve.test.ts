import { join } from "node:path";
import { readVector, writeMatrix, writeVector } from "krylov";
import { expect, test } from "vitest";
import { command, dataTest, expectClose, grid, matrixPath, scratch, T, t } from "../support/index.js";

test("solves from files and writes x", () => {
  const cwd = scratch();
  writeMatrix(join(cwd, "A.mtx"), T);
  writeVector(join(cwd, "b.mtx"), t);
  const { status, stdout } = command(["solve", "A.mtx", "--rhs", "b.mtx", "--out", "x.mtx", "--json"], {
    cwd,
  });
  expect([status, JSON.parse(stdout).converged, JSON.parse(stdout).x]).toEqual([0, true, undefined]);
  expectClose(readVector(join(cwd, "x.mtx")), [1, 2, 3]);
});

test("exit status 0, 1 and 2", () => {
  const path = join(scratch(), "A.mtx");
  writeMatrix(path, grid());
  expect(command(["solve", path])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/b = A·1.*relative error/s),
  });
  expect(command(["solve", path, "--method", "gmres", "--max-iterations", "2"]).status).toBe(1);
  for (const args of [
    [`${path}.missing`],
    [path, "--rtol", "small"],
    [path, "--method", "gmers"],
    [path, "--what"],
    [],
  ]) {
    expect(command(["solve", ...args])).toMatchObject({
      status: 2,
      stderr: expect.not.stringMatching(/^$|\n\s+at /),
    });
  }
});

test("the demonstration shows progress and converges", () => {
  expect(command(["demo"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/iteration +\d.*Converged/s),
  });
});

dataTest("sherman5 with its own right-hand side", () => {
  expect(command(["solve", matrixPath("sherman5"), "--rhs", matrixPath("sherman5_b")]).status).toBe(0);
});
