// Samples a field at the centres of pixels. Rows run from the top down, and NaN marks a pixel outside the field.

export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly samples: Float64Array;
}

/** No picture has more pixels than this along a side. */
const MOST_PIXELS = 480;

/** One pixel for each point of a grid, or for every few of a large one. */
export function sampleGrid(values: Float64Array, columns: number): Raster {
  const rows = values.length / columns;
  const [width, height] = [Math.min(columns, MOST_PIXELS), Math.min(rows, MOST_PIXELS)];
  const samples = new Float64Array(width * height).map((_, k) => {
    const i = Math.floor((((k % width) + 0.5) * columns) / width);
    const j = Math.floor(((Math.floor(k / width) + 0.5) * rows) / height);
    return values[i + (rows - 1 - j) * columns];
  });
  return { width, height, samples };
}

/** Linear interpolation on triangles, whose nodes lie at (x, y) in the unit square. */
export function sampleMesh(
  values: Float64Array,
  x: Float64Array,
  y: Float64Array,
  triangles: Int32Array,
): Raster {
  const side = MOST_PIXELS;
  const samples = new Float64Array(side * side).fill(Number.NaN);
  for (let t = 0; t < triangles.length; t += 3) {
    const corners = [...triangles.subarray(t, t + 3)];
    const [u, v] = [corners.map((n) => x[n] * side - 0.5), corners.map((n) => (1 - y[n]) * side - 0.5)];
    const area = (u[1] - u[0]) * (v[2] - v[0]) - (u[2] - u[0]) * (v[1] - v[0]);
    for (let j = Math.ceil(Math.min(...v)); j <= Math.max(...v); j++) {
      for (let i = Math.ceil(Math.min(...u)); i <= Math.max(...u); i++) {
        const second = ((i - u[0]) * (v[2] - v[0]) - (u[2] - u[0]) * (j - v[0])) / area;
        const third = ((u[1] - u[0]) * (j - v[0]) - (i - u[0]) * (v[1] - v[0])) / area;
        const first = 1 - second - third;
        if (!(Math.min(first, second, third) >= -1e-9)) continue;
        samples[i + j * side] =
          first * values[corners[0]] + second * values[corners[1]] + third * values[corners[2]];
      }
    }
  }
  return { width: side, height: side, samples };
}
