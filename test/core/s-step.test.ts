import { ComplexArray, gmres, SparseMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { afterEach, expect, test, vi } from "vitest";
import { LinearMap } from "../../dist/core/linear-map.js";
import { bindOperator } from "../../dist/core/operator.js";
import { SStep } from "../../dist/core/s-step.js";
import { Scope } from "../../dist/core/scope.js";
import { Space } from "../../dist/core/space.js";
import { runtime } from "../../dist/native.js";
import { diagonal, expectClose, fromEntries, generator, grid, ones, residualOf } from "../support/index.js";

const n = 140_000;
const banded = (offsets, diagonals) => SparseMatrix.fromDiagonals({ rows: n, cols: n, offsets, diagonals });

afterEach(() => {
  vi.restoreAllMocks();
  runtime.useInstructionSet(runtime.instructionSets()[0]);
});

/** Solves with the defaults and with plain Gram-Schmidt in double precision, and notes what became of each block. */
function both(A, b, options = {}) {
  const block = vi.spyOn(SStep.prototype, "block");
  const fast = gmres(A, b, options);
  const blocks = block.mock.calls.map(([, size], k) => ({ size, accepted: block.mock.results[k].value }));
  return { fast, blocks, plain: gmres(A, b, { ...options, precision: "double", orthogonalization: "cgs2" }) };
}

test.each(runtime.instructionSets())(
  "blocks give the residuals of single steps, with %s",
  (instructionSet) => {
    runtime.useInstructionSet(instructionSet);
    const model = convectionDiffusion3d(51);
    const real = grid(0.1, 260).toCsr();
    const complex = SparseMatrix.fromCsr({
      ...real,
      values: ComplexArray.from(
        real.values,
        real.values.map((value) => (value === 4 ? 0.1 : 0)),
      ),
    });
    for (const [A, b] of [
      [model.A, model.b],
      [complex, ones(complex.rows)],
    ]) {
      for (const [precision, tolerance] of [
        ["double", 1e-9],
        ["mixed", 1e-3],
      ]) {
        const { fast, plain, blocks } = both(A, b, { precision, maxIterations: 60 });
        expect(blocks.reduce((steps, { accepted }) => steps + accepted, 0)).toBeGreaterThan(35);
        expectClose(
          fast.history.map((value, k) => value / plain.history[k]),
          ones(61),
          tolerance,
        );
        expectClose(fast.x, plain.x, tolerance);
      }
    }
  },
);

const random = generator();
test.each(
  Object.entries({
    "outlying eigenvalues": [
      () => diagonal(ones(n).map((_, i) => (i < 4 ? 10 ** (3 + i) : 1 + 60 * random()))),
      true,
    ],
    "an invariant subspace inside a block": [() => diagonal(ones(n).map((_, i) => 1.3 ** (i % 20))), true],
    "a spectrum on a circle": [() => banded([0, 1], [1.2, -1]), false],
    "rows of very different scales": [
      () => banded([0, -1], [ones(n).map((_, i) => 10 ** (i % 4)), 0.5]),
      false,
    ],
  }),
)("%s cost no answer", (_, [make, tripsGuard]) => {
  const [A, b] = [make(), ones(n).map(() => random())];
  const { fast, plain, blocks } = both(A, b);
  if (tripsGuard) expect(blocks.some(({ size, accepted }) => accepted < size)).toBe(true);
  expect(plain.converged).toBe(true);
  expect(residualOf(A, fast.x, b)).toBeLessThanOrEqual(1e-8);
  expect(fast.iterations).toBeLessThanOrEqual(1.25 * plain.iterations + 30);
});

test.each([1, 2, 3, 7])(
  "a recurrence in few passes has the bits of one step at a time, on %i threads",
  (threads) => {
    const random = generator();
    const rows = 100_003;
    const ragged = Array.from({ length: 4 * rows }, (_, k) => {
      const i = k >> 2;
      return [i, Math.min(Math.max(i + Math.floor(1024 * random()) - 512, 0), rows - 1), random()];
    });
    for (const A of [banded([-256, -1, 0, 255], [0.3, -1, 2, 0.7]), fromEntries(rows, rows, ragged)]) {
      Scope.run((scope) => {
        const space = new Space(scope, A.rows, "real", true);
        const { map } = bindOperator(scope, A, "A", A.rows);
        const steps = Array.from({ length: 15 }, () => [0.5, random(), -random()]);
        const [fused, single] = [map.recur, LinearMap.prototype.recur].map((recur) => {
          const v = [
            space.random(1),
            space.random(2),
            ...steps.map(() => space.sum([Number.NaN, space.random(3)])),
          ];
          recur.call(map, v, steps);
          expect(space.isFinite(v.at(-1))).toBe(true);
          return Buffer.from(space.store(v.at(-1)).buffer);
        });
        expect(fused.equals(single)).toBe(true);
      }, threads);
    }
  },
);
