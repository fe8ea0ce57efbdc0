import { ComplexArray, SparseMatrix } from "krylov";
import { withKnownSolution } from "../../dist/gallery/problem.js";

/**
 * Convection-diffusion on the graph that joins random points of the unit cube to those within a radius,
 * about 12 each and from 0 to over 30. Points are numbered cell by cell, as a mesh generator would.
 */
export function neighbourGraph(n) {
  let seed = 1;
  const random = () => {
    seed = (16807 * seed) % 2147483647;
    return seed / 2147483647;
  };
  const cells = Math.floor(Math.cbrt((n * Math.PI) / 9));
  const cellOf = ([x, y, z]) => Math.floor(x) + cells * (Math.floor(y) + cells * Math.floor(z));
  const points = Array.from({ length: n }, () => [random() * cells, random() * cells, random() * cells]).sort(
    (p, q) => cellOf(p) - cellOf(q),
  );
  const starts = new Int32Array(cells ** 3 + 1);
  for (const point of points) starts[cellOf(point) + 1]++;
  for (let cell = 0; cell < cells ** 3; cell++) starts[cell + 1] += starts[cell];
  const startOf = (cell) => starts[Math.min(Math.max(cell, 0), cells ** 3)];

  const [rowPointers, colIndices, values] = [[0], [], []];
  points.forEach((p, i) => {
    let diagonal = 0.05;
    for (let line = 0; line < 9; line++) {
      const middle = cellOf(p) + cells * ((line % 3) - 1 + cells * (Math.floor(line / 3) - 1));
      for (let j = startOf(middle - 1); j < startOf(middle + 2); j++) {
        const q = points[j];
        if (j === i || (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 + (p[2] - q[2]) ** 2 > 1) continue;
        const weight = 1 + 0.3 * (p[0] - q[0]);
        diagonal += weight;
        colIndices.push(j);
        values.push(-weight);
      }
    }
    colIndices.push(i);
    rowPointers.push(values.push(diagonal));
  });
  return withKnownSolution(SparseMatrix.fromCsr({ rows: n, cols: n, rowPointers, colIndices, values }));
}

/** The five-point −Δ − (1 − i/2) k² on a g × g grid, at 20 points to a wavelength. */
export function shiftedHelmholtz(g) {
  const [n, k2] = [g * g, (Math.PI / 10) ** 2];
  const beside = Float64Array.from({ length: n - 1 }, (_, i) => ((i + 1) % g === 0 ? 0 : -1));
  const diagonal = ComplexArray.from(new Float64Array(n).fill(4 - k2), new Float64Array(n).fill(k2 / 2));
  return withKnownSolution(
    SparseMatrix.fromDiagonals({
      rows: n,
      cols: n,
      offsets: [-g, -1, 0, 1, g],
      diagonals: [-1, beside, diagonal, beside, -1],
    }),
  );
}
