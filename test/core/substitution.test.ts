import { gaussSeidel, ilu0, SparseMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { afterAll, describe, expect, test } from "vitest";
import { Scope } from "../../dist/core/scope.js";
import { Space } from "../../dist/core/space.js";
import { pack } from "../../dist/matrix/vectors.js";
import { runtime } from "../../dist/native.js";
import { expectClose, fromEntries, generator, multiply, randomVector, vectorOf } from "../support/index.js";

const ORDER = 5000;

function applyIn(single, M, b) {
  return Scope.run((scope) => {
    const space = new Space(scope, b.length, "real", single);
    return space.store(M.bind(scope).times(space.load(pack(b, "b"))));
  });
}

/** A triangular matrix on a few diagonals, of which ILU(0) is exact. A stretch of its rows is irregular. */
function triangle(sign, random) {
  const entries = [];
  for (let i = 0; i < ORDER; i++) {
    entries.push([i, i, 2 + random()]);
    const distances = i > 2000 && i < 2300 ? [1 + Math.floor(90 * random()), 3] : [1, 17, 300];
    for (const j of distances.map((distance) => i + sign * distance))
      if (j >= 0 && j < ORDER && random() > 0.01) entries.push([i, j, random() - 0.5]);
  }
  return fromEntries(ORDER, ORDER, entries);
}

afterAll(() => runtime.useInstructionSet(runtime.instructionSets()[0]));

describe.each(runtime.instructionSets())("substitution with %s", (instructionSet) => {
  test.each([false, true])("inverts triangular matrices, single %s", (single) => {
    runtime.useInstructionSet(instructionSet);
    const random = generator();
    for (const sign of [-1, 1]) {
      const [A, b] = [triangle(sign, random), randomVector(ORDER, "real", random)];
      expectClose(multiply(A, applyIn(single, ilu0(A), b)), b, single ? 1e-6 : 1e-14);
    }
  });

  // Planes of 67² rows start anywhere in a window. The second shape reaches back two planes, which one thread solves.
  test.each([
    ["real", [1, 67, 4489]],
    ["real", [1, 67, 4489, 8978]],
    ["complex", [1, 67, 4489]],
  ])(
    "threads share a %s substitution on diagonals %j, and read no row before it is solved",
    (field, reach) => {
      runtime.useInstructionSet(instructionSet);
      const [n, random] = [6 * 4489, generator(5)];
      const number = (shift) => [shift + 0.6 * random() - 0.3, ...(field === "real" ? [] : [0.2 * random()])];
      for (const turn of [(i) => i, (i) => n - 1 - i]) {
        const entries = [];
        for (let i = 0; i < n; i++) {
          entries.push([turn(i), turn(i), ...number(2)]);
          for (const distance of reach)
            if (distance <= (distance < 4489 ? i % 4489 : i))
              entries.push([turn(i), turn(i - distance), ...number(0)]);
        }
        const [A, b] = [fromEntries(n, n, entries, field), randomVector(n, field, random)];
        const [alone, ...shared] = [1, 2, 5].map((threads) =>
          Scope.run((scope) => {
            const space = new Space(scope, n, field);
            const [x, y] = [1, 1].map(() => space.load(pack(b, "b")));
            space.set(y, [Number.NaN, y]);
            ilu0(A).bind(scope).apply(x, y);
            return vectorOf(space.store(y), field);
          }, threads),
        );
        expectClose(multiply(A, alone), b, 1e-14);
        for (const x of shared) expectClose(x, alone, 0);
      }
    },
  );

  test("does not multiply links together that would overflow", () => {
    runtime.useInstructionSet(instructionSet);
    const A = SparseMatrix.fromDiagonals({
      rows: ORDER,
      cols: ORDER,
      offsets: [-1, 0],
      diagonals: [1e30, 1],
    });
    const b = Float64Array.from({ length: ORDER }, (_, i) => Number(i === ORDER - 1));
    expect(applyIn(true, gaussSeidel(A), b)).toEqual(b);
  });

  test("agrees with the adjoint, which goes row by row", () => {
    runtime.useInstructionSet(instructionSet);
    const M = ilu0(convectionDiffusion3d(20).A);
    const [x, y] = [1, 2].map((seed) => randomVector(8000, "real", generator(seed)));
    const dot = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);
    expect(dot(y, M.apply(x))).toBeCloseTo(dot(M.applyAdjoint(y), x), 10);
  });
});
