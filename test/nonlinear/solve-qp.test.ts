import { solveQp } from "krylov";
import { simplexQp } from "krylov/gallery";
import * as promises from "krylov/promises";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, generator, norm } from "../support/index.ts";
import { expectNear } from "./support.ts";

const PAPER = { splitEqualities: true, start: "ones", form: "augmented", preconditioner: "none" };

describe("the program of Nenna and Grassi", () => {
  const program = simplexQp(100, 10);
  const random = generator();
  const active = { ...program, c: program.c.map(() => random()) };

  test("the paper's method has its gaps and its optimum", () => {
    const result = solveQp(program, PAPER);
    expect(result.converged).toBe(true);
    expect(result.objective).toBeCloseTo(10.0005865103, 7);
    for (const [k, gap] of [30.024, 6.512, 0.45443, 7.0733e-3, 9.8276e-4].entries())
      expectNear(result.steps[k].gap, gap, 1e-3);
  });

  test.each([
    {},
    { form: "augmented" },
    { form: "reduced" },
    { preconditioner: "full" },
    { preconditioner: "diagonal" },
    { splitEqualities: true },
  ])("the optima with %j", (options) => {
    expect(solveQp(program, options)).toMatchObject({
      converged: true,
      objective: expect.closeTo(10.0005865103, 6),
    });
    const result = solveQp(active, options);
    expect(result).toMatchObject({ converged: true, objective: expect.closeTo(2.88937385, 7) });
    expect(result.x.filter((value) => value > 1e-6).length).toBe(45);
  });

  test("Q may be an operator, also an asynchronous one", async () => {
    const Q = (x, y) => active.Q.multiply(x, y);
    for (const result of [
      solveQp({ ...active, Q }),
      await promises.solveQp({ ...active, Q: async (x) => Q(x) }, { diagonalOfQ: 2 }),
    ]) {
      expect(result).toMatchObject({
        converged: true,
        objective: expect.closeTo(2.88937385, 7),
        preconditioner: "diagonal",
      });
    }
  });

  test("every digit at n = 10,000", () => {
    expect(solveQp(simplexQp(1e4, 100), { rtol: 1e-12 })).toMatchObject({
      converged: true,
      objective: expect.closeTo(100.00000006, 9),
    });
  });

  test("truncated solves close the gap, and are not called converged", () => {
    const result = solveQp(simplexQp(1e5, 100), { ...PAPER, maxInnerIterations: 20, maxIterations: 6 });
    expect(result.steps[4].gap).toBeLessThan(1e-4);
    expectNear(result.steps[4].infeasibility, 0.32, 0.1);
    expect(result).toMatchObject({ converged: false, status: "max-iterations" });
  });
});

describe("random programs", () => {
  const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
  const column = (A, j) => A.map((row) => row[j]);

  /** A program made from its own optimality conditions, so that its optimum is known. */
  function solvable(seed) {
    const random = generator(seed * 7919);
    const pick = (count) => Math.floor(count * random());
    const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
    const n = 2 + pick(14);
    const matrix = (rows) => list(rows, () => list(n, () => random() - 0.5));
    const [size, worth] = [10 ** (pick(5) - 2), 10 ** (pick(9) - 4)];
    const [B, E, G] = [matrix(pick(n + 2)), matrix(pick(n / 2)), matrix(pick(2 * n))];
    if (E.length > 1) E.push(E[0].map((value, j) => value + E[1][j]));
    const Q = list(n, (i) => list(n, (j) => (worth / size) * dot(column(B, i), column(B, j))));
    const x = list(n, () => size * (random() - 0.5));
    const sides = (value) =>
      [
        { lower: value, upper: Infinity, l: worth * random() },
        { lower: value - size, upper: value, l: -worth * random() },
        { lower: value - size, upper: value + 1e3 * size, l: 0 },
        { lower: -Infinity, upper: Infinity, l: 0 },
        { lower: -Infinity, upper: value + size, l: 0 },
      ][pick(5)];
    const [rows, bounds, nu] = [
      G.map((row) => sides(dot(row, x))),
      x.map(sides),
      E.map(() => worth * random()),
    ];
    const part = (items, key) => items.map((item) => item[key]);
    const c = list(
      n,
      (j) => dot(column(E, j), nu) + dot(column(G, j), part(rows, "l")) + bounds[j].l - dot(Q[j], x),
    );
    const program = {
      Q,
      c,
      equalities: { A: E, b: E.map((row) => dot(row, x)) },
      inequalities: { A: G, lower: part(rows, "lower"), upper: part(rows, "upper") },
      lower: part(bounds, "lower"),
      upper: part(bounds, "upper"),
    };
    return {
      program,
      optimum:
        dot(
          x,
          Q.map((row) => dot(row, x)),
        ) /
          2 +
        dot(c, x),
      size,
      worth,
    };
  }
  const seeds = Array.from({ length: 60 }, (_, k) => k + 1);

  test.each(seeds)("program %i reaches its optimum, with multipliers that prove it", (seed) => {
    const { program, optimum, size, worth } = solvable(seed);
    const { Q, c, equalities, inequalities } = program;
    const { x, status, objective, multipliers: l } = solveQp(program);
    expect(status).toBe("converged");
    expect(Math.abs(objective - optimum)).toBeLessThan(1e-6 * worth * (1 + size));
    const forces = c.map(
      (_, j) =>
        dot(column(equalities.A, j), l.equalities) +
        dot(column(inequalities.A, j), l.inequalities) +
        l.bounds[j],
    );
    expect(norm(forces.map((force, j) => force - dot(Q[j], x) - c[j]))).toBeLessThan(
      1e-6 * worth * (1 + 1 / size),
    );
  });

  test.each(seeds.slice(0, seeds.length / 3))(
    "program %i is found infeasible or unbounded once it is made so",
    (seed) => {
      const { program, size, worth } = solvable(seed);
      const { Q, c, equalities, inequalities: G } = program;
      const row = c.map((_, j) => Math.cos(j));
      const inequalities = {
        A: [...G.A, row, row],
        lower: [...G.lower, size, -Infinity],
        upper: [...G.upper, Infinity, size / 2],
      };
      expect(solveQp({ ...program, inequalities }).status).toBe("infeasible");
      const widen = (A) => A.map((entries) => [...entries, 0]);
      const open = {
        Q: widen([...Q, c.map(() => 0)]),
        c: [...c, -worth],
        equalities: { ...equalities, A: widen(equalities.A) },
        inequalities: { ...G, A: widen(G.A) },
        lower: [...program.lower, 0],
        upper: [...program.upper, Infinity],
      };
      expect(solveQp(open).status).toBe("unbounded");
    },
  );
});

test.each([
  ["crossed bounds", { c: [1], lower: 2, upper: 1 }, "infeasible"],
  [
    "contradictory equalities",
    {
      Q: [
        [1, 0],
        [0, 1],
      ],
      c: [0, 0],
      equalities: {
        A: [
          [1, 1],
          [1, 1],
        ],
        b: [1, 2],
      },
    },
    "infeasible",
  ],
  ["a row of zeros", { c: [1], lower: 0, equalities: { A: [[0]], b: 1 } }, "infeasible"],
  [
    "a small conflict beside a huge bound",
    { c: [1, 1], lower: 0, upper: 1e12, equalities: { A: [[1, 1]], b: -1e-3 } },
    "infeasible",
  ],
  [
    "a ray and no feasible point",
    { c: [-1, 0], lower: 0, inequalities: { A: [[0, 1]], upper: -1 } },
    "infeasible",
  ],
  ["an operator that gives NaN", { Q: (_, y) => y.fill(Number.NaN), c: [1, 2], lower: 0 }, "non-finite"],
  ["a free linear objective", { c: [1, 2] }, "unbounded"],
  [
    "a flat direction",
    {
      Q: [
        [1, -1],
        [-1, 1],
      ],
      c: [-1, -1],
      lower: 0,
    },
    "unbounded",
  ],
  ["a tiny objective", { c: [-1e-12], lower: 0 }, "unbounded"],
  [
    "an indefinite Q",
    {
      Q: [
        [1, 3],
        [3, 1],
      ],
      c: [1, -1],
      lower: -5,
      upper: 5,
    },
    "breakdown",
  ],
])("%s", (_, program, status) => {
  expect(solveQp(program)).toMatchObject({ converged: false, status });
});

test.each([
  [
    "no constraints",
    {
      Q: [
        [2, 0],
        [0, 4],
      ],
      c: [-2, -8],
    },
    [1, 2],
  ],
  [
    "only the symmetric part of Q",
    {
      Q: [
        [2, 2],
        [0, 2],
      ],
      c: [-3, -3],
    },
    [1, 1],
  ],
  [
    "a linear program",
    {
      c: [-3, -5],
      lower: 0,
      inequalities: {
        A: [
          [1, 0],
          [0, 2],
          [3, 2],
        ],
        upper: [4, 12, 18],
      },
    },
    [2, 6],
  ],
  [
    "a fixed unknown",
    {
      Q: [
        [1, 0],
        [0, 1],
      ],
      c: [0, -1],
      lower: [3, -1e30],
      upper: [3, 1e30],
    },
    [3, 1],
  ],
  ["nothing", { c: [] }, []],
  ["a distant optimum", { Q: [[1e-6]], c: [-1], lower: 0 }, [1e6]],
  ["a distant bound", { c: [-1], lower: 0, upper: 1e10 }, [1e10]],
  ["a distant feasible set", { Q: [[1]], c: [0], lower: 1e10 }, [1e10]],
])("solves %s", (_, program, x) => {
  const result = solveQp(program);
  expect(result.status).toBe("converged");
  expectClose(result.x, x, 1e-6);
});

test("bad input is explained", () => {
  expectError(() => solveQp({ c: [1], Q: [[-1]] }), "not-positive-definite", /diagonal/);
  expectError(
    () =>
      solveQp({
        c: [1],
        Q: [
          [1, 0],
          [0, 1],
        ],
      }),
    "dimension-mismatch",
    /Q is 2 × 2/,
  );
  expectError(
    () => solveQp({ c: [1], equalities: { A: [[1, 2]], b: [1] } }),
    "dimension-mismatch",
    /equalities.A has 2 columns/,
  );
  expectError(() => solveQp({ c: [1, 1], lower: [0, Number.NaN] }), "invalid-argument", /lower\[1\]/);
  expectError(() => solveQp({ c: [1], lowr: 0 }), "unknown-option", /"lower"/);
});
