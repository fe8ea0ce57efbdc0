import { SparseMatrix } from "../matrix/sparse.js";

/** Node i lies at (x[i], y[i]), and `triangles` lists three nodes for each. */
export interface Mesh {
  x: Float64Array;
  y: Float64Array;
  triangles: Int32Array;
}

/** `count` nodes from `first` on, equally spaced from the angle 0. */
export interface Ring {
  readonly radius: number;
  readonly first: number;
  readonly count: number;
}

/** Rings of nodes, `density` to a unit of length along each, with triangles between them. */
export function annulus(inner: number, width: number, density: number): { mesh: Mesh; rings: Ring[] } {
  const gaps = Math.max(Math.round(1.2 * density * width), 1);
  const [rings, x, y, triangles]: [Ring[], number[], number[], number[]] = [[], [], [], []];
  for (let j = 0; j <= gaps; j++) {
    const radius = inner + (j * width) / gaps;
    const count = Math.round(2 * Math.PI * radius * density);
    rings.push({ radius, first: x.length, count });
    for (let i = 0; i < count; i++) {
      x.push(radius * Math.cos((2 * Math.PI * i) / count));
      y.push(radius * Math.sin((2 * Math.PI * i) / count));
    }
  }
  const node = ({ first, count }: Ring, i: number): number => first + (i % count);
  for (let j = 0; j < gaps; j++) {
    const [near, far] = [rings[j], rings[j + 1]];
    // The next triangle stands on whichever edge has its middle at the lesser angle.
    for (let a = 0, b = 0; a < near.count || b < far.count; ) {
      triangles.push(node(near, a), node(far, b));
      triangles.push((2 * a + 1) * far.count <= (2 * b + 1) * near.count ? node(near, ++a) : node(far, ++b));
    }
  }
  return {
    mesh: { x: Float64Array.from(x), y: Float64Array.from(y), triangles: Int32Array.from(triangles) },
    rings,
  };
}

/** The stiffness and mass matrices of linear elements. */
export function linearElements({ x, y, triangles }: Mesh): { stiffness: SparseMatrix; mass: SparseMatrix } {
  const count = 3 * triangles.length;
  const [rowIndices, colIndices] = [new Int32Array(count), new Int32Array(count)];
  const [values, masses] = [new Float64Array(count), new Float64Array(count)];
  for (let t = 0, k = 0; t < triangles.length; t += 3) {
    const corners = [...triangles.subarray(t, t + 3)];
    const [dx, dy] = [x, y].map((at) =>
      corners.map((_, i) => at[corners[(i + 2) % 3]] - at[corners[(i + 1) % 3]]),
    );
    const area = Math.abs(dx[0] * dy[1] - dx[1] * dy[0]) / 2;
    for (const [i, row] of corners.entries()) {
      for (const [j, column] of corners.entries()) {
        [rowIndices[k], colIndices[k]] = [row, column];
        values[k] = (dx[i] * dx[j] + dy[i] * dy[j]) / (4 * area);
        masses[k++] = area / (i === j ? 6 : 12);
      }
    }
  }
  const stiffness = SparseMatrix.fromTriplets({
    rows: x.length,
    cols: x.length,
    rowIndices,
    colIndices,
    values,
  });
  return { stiffness, mass: stiffness.withValues(masses) };
}
