/** A small system F(x) = 0 with its standard start. */
export interface StandardSystem {
  name: string;
  F(x: Float64Array): number[];
  x0: Float64Array;
}

type Equations = StandardSystem["F"];

const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i);
const sum = (n: number, term: (i: number) => number): number =>
  range(n).reduce((total, i) => total + term(i), 0);
const each =
  (row: (x: Float64Array, i: number, n: number) => number): Equations =>
  (x) =>
    range(x.length).map((i) => row(x, i, x.length));
const at = (x: Float64Array, i: number): number => x[i] ?? 0;
const node = (i: number, n: number): number => (i + 1) / (n + 1);

/** The conditions for a stationary point of Wood's function. */
const wood: Equations = ([a, b, c, d]) => [
  -200 * a * (b - a * a) - (1 - a),
  200 * (b - a * a) + 20.2 * (b - 1) + 19.8 * (d - 1),
  -180 * c * (d - c * c) - (1 - c),
  180 * (d - c * c) + 20.2 * (d - 1) + 19.8 * (b - 1),
];

const helicalValley: Equations = ([a, b, c]) => {
  const turns = a === 0 ? (b < 0 ? -0.25 : 0.25) : Math.atan(b / a) / (2 * Math.PI) + (a < 0 ? 0.5 : 0);
  return [10 * (c - 10 * turns), 10 * (Math.hypot(a, b) - 1), c];
};

/** Half the gradient of Watson's sum of squares. */
const watson: Equations = (x) => {
  const n = x.length;
  const gradient = range(n).fill(0);
  for (let i = 1; i <= 29; i++) {
    const t = i / 29;
    const value = sum(n, (j) => x[j] * t ** j);
    const misfit = sum(n, (j) => j * x[j] * t ** (j - 1)) - value ** 2 - 1;
    for (let j = 0; j < n; j++) gradient[j] += misfit * t ** (j - 1) * (j - 2 * t * value);
  }
  const last = x[1] - x[0] ** 2 - 1;
  gradient[0] += x[0] * (1 - 2 * last);
  gradient[1] += last;
  return gradient;
};

function chebyshev(degree: number, t: number): number {
  let [before, value] = [1, t];
  for (let k = 1; k < degree; k++) [before, value] = [value, 2 * t * value - before];
  return value;
}

const chebyquad = each(
  (x, i, n) => sum(n, (j) => chebyshev(i + 1, 2 * x[j] - 1)) / n + (i % 2 ? 1 / ((i + 1) ** 2 - 1) : 0),
);
const brown = each((x, i, n) =>
  i < n - 1 ? x[i] + sum(n, (j) => x[j]) - (n + 1) : x.reduce((a, b) => a * b) - 1,
);
const cube = (x: Float64Array, j: number): number => (x[j] + node(j, x.length) + 1) ** 3;
const boundaryValue = each(
  (x, i, n) => 2 * x[i] - at(x, i - 1) - at(x, i + 1) + cube(x, i) / (2 * (n + 1) ** 2),
);
const integralEquation = each(
  (x, i, n) =>
    x[i] +
    sum(n, (j) => node(Math.min(i, j), n) * (1 - node(Math.max(i, j), n)) * cube(x, j)) / (2 * (n + 1)),
);
const trigonometric = each(
  (x, i, n) => n - sum(n, (j) => Math.cos(x[j])) + (i + 1) * (1 - Math.cos(x[i])) - Math.sin(x[i]),
);
const variablyDimensioned = each((x, i, n) => {
  const total = sum(n, (j) => (j + 1) * (x[j] - 1));
  return x[i] - 1 + (i + 1) * total * (1 + 2 * total ** 2);
});
const broydenTridiagonal = each((x, i) => (3 - 2 * x[i]) * x[i] - at(x, i - 1) - 2 * at(x, i + 1) + 1);
const broydenBanded = each(
  (x, i, n) =>
    x[i] * (2 + 5 * x[i] ** 2) +
    1 -
    sum(n, (j) => (j !== i && j >= i - 5 && j <= i + 1 ? x[j] * (1 + x[j]) : 0)),
);

/**
 * The fourteen square systems of Moré, Garbow and Hillstrom, "Testing Unconstrained Optimization Software",
 * some in several sizes: 22 in all. Each start is `factor` times the standard one, except that a start of
 * zeros becomes `factor` in every entry. Chebyquad of order 8 has no root.
 */
export function moreGarbowHillstrom(factor = 1): StandardSystem[] {
  const system = (name: string, F: Equations, start: number[]): StandardSystem => {
    const zeros = factor !== 1 && start.every((entry) => entry === 0);
    return { name, F, x0: Float64Array.from(start, (entry) => factor * (zeros ? 1 : entry)) };
  };
  const family = (
    name: string,
    F: Equations,
    sizes: number[],
    start: (i: number, n: number) => number,
  ): StandardSystem[] =>
    sizes.map((n) =>
      system(
        `${name} ${n}`,
        F,
        range(n).map((i) => start(i, n)),
      ),
    );
  const parabola = (i: number, n: number): number => node(i, n) * (node(i, n) - 1);
  return [
    system("Rosenbrock", ([a, b]) => [10 * (b - a * a), 1 - a], [-1.2, 1]),
    system(
      "Powell singular",
      ([a, b, c, d]) => [a + 10 * b, Math.sqrt(5) * (c - d), (b - 2 * c) ** 2, Math.sqrt(10) * (a - d) ** 2],
      [3, -1, 0, 1],
    ),
    system(
      "Powell badly scaled",
      ([a, b]) => [1e4 * a * b - 1, Math.exp(-a) + Math.exp(-b) - 1.0001],
      [0, 1],
    ),
    system("Wood", wood, [-3, -1, -3, -1]),
    system("helical valley", helicalValley, [-1, 0, 0]),
    ...family("Watson", watson, [6, 9], () => 0),
    ...family("Chebyquad", chebyquad, [5, 6, 7, 8, 9], node),
    ...family("Brown almost-linear", brown, [10, 30, 40], () => 0.5),
    ...family("discrete boundary value", boundaryValue, [10], parabola),
    ...family("discrete integral equation", integralEquation, [1, 10], parabola),
    ...family("trigonometric", trigonometric, [10], (_, n) => 1 / n),
    ...family("variably dimensioned", variablyDimensioned, [10], (i, n) => 1 - (i + 1) / n),
    ...family("Broyden tridiagonal", broydenTridiagonal, [10], () => -1),
    ...family("Broyden banded", broydenBanded, [10], () => -1),
  ];
}
