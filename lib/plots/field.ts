import { PNG } from "pngjs";
import {
  anything,
  integer,
  invalid,
  isObject,
  optional,
  readOptions,
  string,
  withDefault,
} from "../checks.js";
import { KrylovError } from "../errors.js";
import { type IndicesLike, indicesBelow } from "../matrix/indices.js";
import { pack, type RealVectorLike, requireFinite, requireLength } from "../matrix/vectors.js";
import { type PlotOptions, range } from "./charts.js";
import { label, svg, tag } from "./markup.js";
import { type Raster, sampleGrid, sampleMesh } from "./raster.js";

export interface FieldPlotOptions extends PlotOptions {
  /** For values on a grid: the points in each row. x runs fastest, and the first row is the lowest. */
  columns?: number;
  /** For values at the nodes of triangles: node i lies at (x[i], y[i]), and three nodes make each triangle. */
  mesh?: { x: RealVectorLike; y: RealVectorLike; triangles: IndicesLike };
}

const CHECKS = { title: withDefault("Field", string), columns: optional(integer(1)), mesh: anything };

/** Red, green and blue at equal steps: for a field of one sign, and for one that has both. */
const RISING = [
  [255, 250, 225],
  [240, 175, 80],
  [200, 75, 70],
  [95, 35, 110],
  [20, 15, 50],
];
const SIGNED = [
  [10, 55, 120],
  [85, 160, 215],
  [248, 248, 248],
  [235, 135, 85],
  [140, 25, 25],
];

function real(value: unknown, name: string): Float64Array {
  const { data, field } = pack(value, name);
  if (field !== "real" || data.length === 0) throw invalid(name, "a real vector that is not empty", value);
  return data;
}

/** The samples, and the picture's width over its height. */
function sample(values: Float64Array, columns: number | undefined, mesh: unknown): [Raster, number] {
  if (columns !== undefined && mesh === undefined) {
    if (values.length % columns === 0) return [sampleGrid(values, columns), columns ** 2 / values.length];
    throw new KrylovError(
      "dimension-mismatch",
      `values has ${values.length} entries, which do not fill rows of ${columns}.`,
    );
  }
  if (columns !== undefined || !isObject(mesh))
    throw new KrylovError(
      "invalid-argument",
      "fieldPlot needs either columns, or a mesh { x, y, triangles }.",
    );
  const [x, y] = ["x", "y"].map((axis) => {
    const data = real(mesh[axis], `mesh.${axis}`);
    requireLength(data, values.length, `mesh.${axis}`, `values has ${values.length}`);
    requireFinite({ data, field: "real", length: data.length }, (i) => `Entry ${i} of mesh.${axis}`);
    const { least, most } = range(data);
    const span = most - least || 1;
    return { span, shares: data.map((at) => (at - least) / span) };
  });
  const triangles = indicesBelow(values.length)(mesh.triangles, "mesh.triangles");
  if (triangles.length % 3 !== 0)
    throw invalid("The length of mesh.triangles", "a multiple of 3", triangles.length);
  return [sampleMesh(values, x.shares, y.shares, triangles), x.span / y.span];
}

/** An image of samples from 0 to 1. */
function image(
  { width, height, samples }: Raster,
  colours: number[][],
  place: Record<string, number>,
): string {
  const png = new PNG({ width, height });
  samples.forEach((share, k) => {
    if (!Number.isFinite(share)) return;
    const at = Math.min(Math.max(share, 0), 1) * (colours.length - 1);
    const below = Math.min(Math.floor(at), colours.length - 2);
    const colour = colours[below].map((part, c) =>
      Math.round(part + (at - below) * (colours[below + 1][c] - part)),
    );
    png.data.set([...colour, 255], 4 * k);
  });
  const href = `data:image/png;base64,${PNG.sync.write(png).toString("base64")}`;
  return tag("image", { ...place, preserveAspectRatio: "none", href });
}

/** A real field on a grid or on triangles, in colours with a scale, as SVG. Values that are not finite are left blank. */
export function fieldPlot(values: RealVectorLike, options: FieldPlotOptions): string {
  const { title, columns, mesh } = readOptions(CHECKS, options, "fieldPlot");
  const data = real(values, "values");
  const [raster, aspect] = sample(data, columns, mesh);
  const seen = range(data.filter(Number.isFinite));
  const size = Math.max(-seen.least, seen.most);
  const signed = Math.min(-seen.least, seen.most) > size / 20;
  const { least, most } = signed ? { least: -size, most: size } : seen;
  const colours = signed ? SIGNED : RISING;

  const height = Math.round(Math.max(Math.min(420, 600 / aspect), 60));
  const width = Math.round(Math.max(Math.min(600, 420 * aspect), 60));
  const left = 20 + Math.max(420 - width, 0) / 2;
  const bar = 2 * left + width;
  const shares = raster.samples.map((value) => (value - least) / (most - least || 1));
  const scale = sampleGrid(
    Float64Array.from({ length: 128 }, (_, k) => k / 127),
    1,
  );
  const ticks = [0, 0.5, 1].map((share) => {
    const text = String(Number((least + share * (most - least)).toPrecision(3)));
    return label(bar + 22, 44 + (1 - share) * height, text, { "text-anchor": "start" });
  });
  return svg(bar + 95, height + 60, title, [
    image({ ...raster, samples: shares }, colours, { x: left, y: 40, width, height }),
    image(scale, colours, { x: bar, y: 40, width: 16, height }),
    ...ticks,
  ]);
}
