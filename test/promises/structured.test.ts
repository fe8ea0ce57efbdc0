import * as sync from "krylov";
import { stokes2d } from "krylov/gallery";
import * as promises from "krylov/promises";
import { expect, test } from "vitest";
import { grid, ones, residualOf } from "../support/index.js";

const [A, b] = [grid(0), ones(256)];

test.each([
  "crout",
  "lineSor",
  "newtonInverse",
  "redBlack",
  "tridiagonal",
  "beamWarming",
  "operatorSum",
  "operatorProduct",
])("%s is built in a worker and used in another", async (name) => {
  const args = name === "beamWarming" ? [[A, A]] : name.startsWith("operator") ? [A, 2, (x) => x] : [A];
  const [built, here] = [await promises[name](...args), sync[name](...args)];
  expect(built.constructor).toBe(here.constructor);
  const { x } = await promises.gmres(A, b, { preconditioner: built });
  expect(x).toEqual(sync.gmres(A, b, { preconditioner: here }).x);
});

test("the reduced solve takes a name or an elimination", async () => {
  for (const preconditioner of ["ilu0", await promises.redBlack(A)])
    expect((await promises.redBlackGmres(A, b, { preconditioner })).x).toEqual(
      sync.redBlackGmres(A, b, { preconditioner }).x,
    );
});

test.each(["blockTriangular", "blockDiagonal"])(
  "%s takes factors and asynchronous inner solves",
  async (name) => {
    const { A, b, fields, blocks } = stokes2d(6);
    for (const first of [
      await promises.lu(blocks[0]),
      sync.solver(blocks[0]),
      async (r) => (await promises.solve(blocks[0], r)).x,
    ]) {
      const preconditioner = await promises[name](A, { fields, blocks, preconditioners: [first] });
      const { x, fieldOfValues } = await promises.energyGmres(A, b, { preconditioner });
      expect(residualOf(A, x, b)).toBeLessThan(1e-8);
      expect(fieldOfValues.norm.value).toBeGreaterThan(1);
    }
  },
);
