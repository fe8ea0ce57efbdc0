import { type Check, invalid, isObject, readOptions, string, withDefault } from "../checks.js";
import type { MatrixLike } from "../matrix/matrix.js";
import { toSparse } from "../matrix/sparse.js";
import { pack, type VectorLike, widen } from "../matrix/vectors.js";
import { AREA, axes } from "./axes.js";
import { density } from "./density.js";
import { COLOURS, label, svg, tag } from "./markup.js";

export interface PlotOptions {
  title?: string;
}

/** A solver's result, or anything else with a history. `label` replaces its method and preconditioner. */
export interface Curve {
  history: ArrayLike<number>;
  label?: string;
  method?: string;
  preconditioner?: string;
}

const [WIDTH, HEIGHT] = [640, 410];

function titleOf(options: unknown, fallback: string, caller: string): string {
  return readOptions({ title: withDefault(fallback, string) }, options, caller).title;
}

export const range = (values: Float64Array): { least: number; most: number } => ({
  least: values.reduce((a, b) => Math.min(a, b), values[0] ?? 0),
  most: values.reduce((a, b) => Math.max(a, b), values[0] ?? 0),
});

const curve: Check<{ name: string; history: Float64Array }> = (value, name) => {
  if (!isObject(value)) throw invalid(name, "a solver's result", value);
  const { label, method = "residual", preconditioner = "none" } = value;
  return {
    name: String(label ?? (preconditioner === "none" ? method : `${method} + ${preconditioner}`)),
    history: pack(value.history, `${name}.history`).data,
  };
};

/** The residuals of one result or several against the iteration, as SVG. */
export function convergencePlot(results: Curve | readonly Curve[], options?: PlotOptions): string {
  const curves = [results].flat().map((result) => curve(result, "results"));
  const exponents = Float64Array.from(
    curves.flatMap(({ history }) => [...history.map(Math.log10).filter(Number.isFinite)]),
  );
  const up = { name: "relative residual", ...range(exponents), logarithmic: true };
  const last = Math.max(1, ...curves.map(({ history }) => history.length - 1));
  const { parts, x, y } = axes({ name: "iteration", least: 0, most: last, whole: true }, up);
  curves.forEach(({ name, history }, k) => {
    const style = {
      stroke: COLOURS[k % COLOURS.length],
      "stroke-width": 2,
      "stroke-dasharray": k < COLOURS.length ? "none" : "6 3",
    };
    const stride = Math.ceil(history.length / 2000);
    const points = [...history.entries()].filter(
      ([i, value]) => (i % stride === 0 || i === history.length - 1) && value >= 0 && value < Infinity,
    );
    // An exact zero is drawn on the floor of the plot.
    const path = points.map(
      ([i, value]) => `${x(i).toFixed(1)},${Math.min(y(Math.log10(value)), AREA.bottom).toFixed(1)}`,
    );
    const [left, top] = [AREA.left + 185 * (k % 3), HEIGHT + 8 + 18 * Math.floor(k / 3)];
    parts.push(
      tag("polyline", { points: path.join(" "), fill: "none", ...style }),
      tag("line", { x1: left, y1: top, x2: left + 22, y2: top, ...style }),
      label(left + 28, top + 4, name, { "text-anchor": "start" }),
    );
  });
  return svg(
    WIDTH,
    HEIGHT + 10 + 18 * Math.ceil(curves.length / 3),
    titleOf(options, "Convergence", "convergencePlot"),
    parts,
  );
}

/** Values in the complex plane, such as the `ritzValues` of `arnoldi`, as SVG. The origin is marked. */
export function spectrumPlot(values: VectorLike, options?: PlotOptions): string {
  const packed = pack(values, "values");
  if (packed.field === "quaternion") throw invalid("values", "real or complex", values);
  const numbers = widen(packed, "complex");
  const finite = numbers.filter((_, k) => Number.isFinite(numbers[k] + numbers[k ^ 1]));
  const [re, im] = [0, 1].map((p) => Float64Array.from([0, ...finite.filter((_, k) => k % 2 === p)]));
  const across = range(re);
  const height = Math.max(-range(im).least, range(im).most, (across.most - across.least) / 20) || 1;
  const { parts, x, y } = axes(
    { name: "real part", ...across },
    { name: "imaginary part", least: -height, most: height },
  );
  parts.push(tag("path", { d: `M${x(0) - 6} ${y(0)}h12m-6 -6v12`, stroke: "#222" }));
  for (let k = 1; k < re.length; k++)
    parts.push(tag("circle", { cx: x(re[k]), cy: y(im[k]), r: 3.5, fill: COLOURS[0], "fill-opacity": 0.7 }));
  return svg(WIDTH, HEIGHT, titleOf(options, "Ritz values", "spectrumPlot"), parts);
}

/** Where a matrix has entries, as SVG. A large one is shown in cells, the darker the fuller. */
export function patternPlot(A: MatrixLike, options?: PlotOptions): string {
  const matrix = toSparse(A, "A");
  const { height, width, counts } = density(matrix, 200);
  const [side, cell] = [400, 400 / Math.max(height, width, 1)];
  const fullest = counts.reduce((a, b) => Math.max(a, b), 1);
  const shades = [0.4, 0.6, 0.8, 1].map((opacity) => ({ opacity, path: "" }));
  counts.forEach((count, k) => {
    if (count > 0)
      shades[Math.ceil(4 * Math.sqrt(count / fullest)) - 1].path +=
        `M${k % width} ${Math.floor(k / width)}h1v1h-1z`;
  });
  const cells = shades.map(({ opacity, path }) =>
    tag("path", { d: path, fill: COLOURS[0], "fill-opacity": opacity }),
  );
  const [left, top] = [20 + (side - width * cell) / 2, 40];
  return svg(side + 40, 75 + height * cell, titleOf(options, "Pattern", "patternPlot"), [
    tag("g", { transform: `translate(${left} ${top}) scale(${cell})` }, cells.join("")),
    tag("rect", {
      x: left,
      y: top,
      width: width * cell,
      height: height * cell,
      fill: "none",
      stroke: "#888",
    }),
    label(
      20 + side / 2,
      top + height * cell + 22,
      `${matrix.rows} × ${matrix.cols}, ${matrix.nonzeros} entries`,
    ),
  ]);
}
