import { accelerate } from "krylov/sequences";
import { expect, test } from "vitest";
import { expectError, generator, runScript } from "../support/index.js";
import { CONVERGENT, DIVERGENT, HARD } from "./problems.js";
import { list, sums, take, terms } from "./support.js";

/** The results for an iterable and for arrays of several lengths. */
const attempts = (kind, term) => [
  accelerate(kind(term), { maxTerms: 600 }),
  ...[3, 5, 8, 9, 12, 20, 30, 60, 300].map((n) => accelerate(take(n, kind(term)))),
  ...[30, 60, 100].map((n) => accelerate(take(n, kind(term)), { rtol: 0.01 })),
];

function expectHonest({ converged, value, errorEstimate }, limit) {
  if (converged) expect(Math.abs(value - limit)).toBeLessThanOrEqual(errorEstimate + 1e-15 * Math.abs(limit));
}

test.each(CONVERGENT)("finds the limit: %s", (_, kind, term, limit) => {
  const results = attempts(kind, term);
  expect(results[0]).toMatchObject({ converged: true, status: "converged" });
  expect(results[0].terms).toBeLessThan(200);
  expect(Math.abs(results[0].value - limit)).toBeLessThanOrEqual(1e-8 * (Math.abs(limit) || 1));
  for (const result of results) expectHonest(result, limit);
});

test.each(HARD)("is right or gives up: %s", (_, kind, term, limit) => {
  for (const result of attempts(kind, term)) expectHonest(result, limit);
});

test.each(DIVERGENT)("claims no limit: %s", (_, kind, term) => {
  expect(attempts(kind, term).filter(({ converged }) => converged)).toEqual([]);
});

test("random sums of geometric sequences converge only if every one decays", () => {
  const random = generator(6);
  let found = 0;
  for (let run = 0; run < 200; run++) {
    const modes = list(1 + (run % 3), () => [10 ** (-4 * random()), 2.3 * (random() - 0.5)]);
    const result = accelerate(
      list(12 + (run % 29), (n) => modes.reduce((sum, [a, r]) => sum + a * r ** n, 1)),
    );
    expectHonest(result, 1);
    if (modes.some(([, r]) => Math.abs(r) > 1)) expect([run, result.converged]).toEqual([run, false]);
    found += result.converged;
  }
  expect(found).toBeGreaterThan(120);
});

test("an iterable is closed, and may end or overflow", () => {
  const iterator = sums((n) => n ** -2);
  accelerate(iterator);
  expect(iterator.next().done).toBe(true);
  expect(accelerate(new Set([3, 2]))).toMatchObject({ converged: false, value: 2, terms: 2 });
  expect(accelerate(terms((n) => n ** (n * n)))).toMatchObject({ status: "non-finite" });
  expect(
    accelerate(
      Float64Array.from(
        take(
          20,
          sums((n) => 2 ** n),
        ),
      ),
    ),
  ).toMatchObject({ status: "diverged", value: -2 });
});

test("bad input is refused by name", () => {
  expectError(() => accelerate([]), "dimension-mismatch", /^sequence has 0/);
  expectError(() => accelerate("123"), "invalid-argument", /^sequence must/);
  expectError(() => accelerate([1, Number.NaN]), "non-finite", /Entry 1 of sequence/);
  expectError(() => accelerate(new Set([1, "2"])), "invalid-argument", /Entry 1 of sequence/);
  expectError(() => accelerate([1], { tol: 1 }), "unknown-option", /"rtol"/);
});

test("the entry loads without the addon", () => {
  const source = `process.dlopen = () => { throw new Error("addon"); };
    const { findRoot } = await import("krylov/sequences");
    const main = await import("krylov").then(({ solve }) => solve([[1]], [1])).catch(() => null);
    console.log(JSON.stringify([findRoot((x) => x - 2, 0).value, main]));`;
  expect(runScript(source)).toEqual([2, null]);
});
