import { gmres, readMatrix, solve } from "krylov";
import { expect, test } from "vitest";
import { dataTest, expectClose, grid, matrixPath, ones, residualOf } from "../support/index.js";

test("a diagonal that is not stored is no obstacle", () => {
  expectClose(
    solve(
      [
        [0, 1, 1],
        [1, 2, 0],
        [1, 0, 3],
      ],
      [5, 5, 10],
    ).x,
    [1, 2, 3],
  );
});

test("naming a method turns the choices off", () => {
  expect(solve(grid(), ones(256), { method: "gmres" }).history).toEqual(gmres(grid(), ones(256)).history);
});

dataTest.each(["sherman5", "orsirr_1", "wang4", "young1c"])("%s", (name) => {
  const A = readMatrix(matrixPath(name));
  const b = A.multiply(ones(A.cols));
  expect(residualOf(A, solve(A, b).x, b)).toBeLessThanOrEqual(1e-8);
});
