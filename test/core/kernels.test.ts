import { gmres } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { afterAll, describe, expect, test } from "vitest";
import { bindOperator } from "../../dist/core/operator.js";
import { Scope } from "../../dist/core/scope.js";
import { Space } from "../../dist/core/space.js";
import { pack } from "../../dist/matrix/vectors.js";
import { runtime } from "../../dist/native.js";
import {
  expectClose,
  fromEntries,
  generator,
  multiply,
  norm,
  numbersOf,
  PARTS,
  randomVector,
  residualOf,
  runScript,
  vectorOf,
} from "../support/index.js";

const range = (count) => Array.from({ length: count }, (_, k) => k);

/** The columns of row i, in patterns that between them need every form of sliced storage. */
const patterns = {
  banded: [
    1500,
    1500,
    (i) => [i - 40, i - 1, i, i + 1, i + 40].filter((j) => j >= 0 && j < 1500 && (i + j) % 11 > 0),
  ],
  scattered: [777, 777, (_, random) => range(random() * 9).map(() => Math.floor(random() * 777))],
  wide: [300, 70_000, (_, random) => range(3 + random() * 4).map(() => Math.floor(random() * 70_000))],
  tall: [1000, 3, (i) => [i % 3]],
  arrow: [600, 600, (i) => (i === 300 ? range(600) : [i])],
  empty: [20, 20, () => []],
};
const scalars = [
  ["real", false],
  ["real", true],
  ["complex", false],
  ["complex", true],
  ["quaternion", false],
];

afterAll(() => runtime.useInstructionSet(runtime.instructionSets()[0]));

describe.each(runtime.instructionSets())("with %s", (instructionSet) => {
  test.each(scalars)("fused products and combinations: %s, single %s", (field, single) => {
    runtime.useInstructionSet(instructionSet);
    const tolerance = single ? 1e-5 : 1e-13;
    const random = generator();
    for (const [rows, cols, columnsOf] of Object.values(patterns)) {
      const entries = range(rows).flatMap((i) =>
        columnsOf(i, random).map((j) => [i, j, ...range(PARTS[field]).map(() => random() - 0.5)]),
      );
      const A = fromEntries(rows, cols, entries, field);
      const x = randomVector(cols, field, random);
      const columns = range(7).map(() => randomVector(rows, field, random));
      const entryOf = (v, i) => numbersOf(v).subarray(i * PARTS[field], (i + 1) * PARTS[field]);
      const V = fromEntries(
        rows,
        7,
        columns.flatMap((v, j) => range(rows).map((i) => [i, j, ...entryOf(v, i)])),
        field,
      );
      const c = randomVector(7, field, random);
      Scope.run((scope) => {
        const space = new Space(scope, rows, field, single);
        const basis = columns.map((v) => space.load(pack(v, "v")));
        const y = space.create();
        const measured = bindOperator(scope, A, "A", rows).map.applyAndDots(
          space.related(cols).load(pack(x, "x")),
          y,
          basis,
        );
        const expected = vectorOf(multiply(A, x), field);
        expectClose(space.store(y), expected, tolerance);
        expectClose(measured.products, multiply(V, expected, true), 10 * tolerance);
        expectClose([measured.norm], [norm(expected)], tolerance);
        space.combine(basis[5], basis, [...numbersOf(c)]);
        expectClose(space.store(basis[5]), multiply(V, c), tolerance);
      });
    }
  });

  test("the model problem takes 222 iterations, or 51 with ILU(0)", () => {
    runtime.useInstructionSet(instructionSet);
    const { A, b } = convectionDiffusion3d(40);
    for (const [preconditioner, iterations] of [
      ["none", 222],
      ["ilu0", 51],
    ]) {
      const result = gmres(A, b, { preconditioner });
      expect(result).toMatchObject({ converged: true, iterations });
      expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    }
  });
});

test("KRYLOV_SIMD chooses the instruction set", () => {
  const script =
    'import { runtime } from "./dist/native.js"; console.log(JSON.stringify(runtime.instructionSet()))';
  expect(runScript(script, { KRYLOV_SIMD: "baseline" })).toBe("baseline");
});

test("threads do not change a single bit", () => {
  const { A, b } = convectionDiffusion3d(36);
  for (const precision of ["double", "mixed"]) {
    const [one, ...others] = [1, 2, 2, 5].map((threads) =>
      Buffer.from(gmres(A, b, { threads, precision }).x.buffer),
    );
    for (const other of others) expect(other.equals(one)).toBe(true);
  }
});
