import { solveQp } from "krylov";
import { expect, test } from "vitest";
import { relativeDistance } from "../support/index.ts";

const Q = [
  [4, 1, 0],
  [1, 4, 1],
  [0, 1, 4],
];
const c = [-6, -12, -14];

test.each([1e9, 1e12, 1e16, 1e30, 1e100])(
  "a strictly convex program with a solution of size %s is solved",
  (size) => {
    const flat = { Q: Q.map((row) => row.map((entry) => entry / size)), c };
    const steep = { Q, c: c.map((entry) => entry * size) };
    for (const program of [flat, steep, { ...flat, lower: 0 }, { ...steep, lower: 0 }]) {
      const { x, status } = solveQp(program);
      expect(status).toBe("converged");
      expect(relativeDistance(x, [size, 2 * size, 3 * size])).toBeLessThan(1e-6);
    }
  },
);

test("a slight curvature in one unknown bounds it", () => {
  const { x, status } = solveQp({
    Q: [
      [1, 0],
      [0, 1e-10],
    ],
    c: [-1, -1],
    lower: 0,
  });
  expect(status).toBe("converged");
  expect(relativeDistance(x, [1, 1e10])).toBeLessThan(1e-6);
});

test.each([1e-10, 1, 1e10])("a flat direction beside a curvature of %s is unbounded", (curvature) => {
  for (const lower of [0, -Infinity])
    expect(
      solveQp({
        Q: [
          [curvature, 0],
          [0, 0],
        ],
        c: [-1, -1],
        lower,
      }).status,
    ).toBe("unbounded");
});
