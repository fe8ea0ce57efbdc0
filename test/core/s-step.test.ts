import { ComplexArray, gmres, SparseMatrix } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { afterEach, expect, test, vi } from "vitest";
import { SStep } from "../../dist/core/s-step.js";
import { runtime } from "../../dist/native.js";
import { diagonal, expectClose, generator, grid, ones, residualOf } from "../support/index.js";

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
