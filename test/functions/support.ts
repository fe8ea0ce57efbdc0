import { ComplexArray, DenseMatrix } from "krylov";
import { expect } from "vitest";
import { columnsOf } from "../block/support.js";
import { numbersOf, relativeDistance } from "../support/index.js";

/**
 * The tridiagonal Toeplitz matrix with `below`, `middle` and `above` has the eigenvalues
 * middle + 2 √(below above) cos θⱼ and the eigenvectors (below/above)^(i/2) sin iθⱼ. Returns f of it times B
 * from that dense eigendecomposition, as interleaved numbers. `f` may return [re, im].
 */
export function byEigenvectors([below, middle, above], f, B) {
  const n = columnsOf(B)[0].length;
  const angles = Array.from({ length: n }, (_, j) => (Math.PI * (j + 1)) / (n + 1));
  const sines = angles.map((angle) =>
    angles.map((_, i) => Math.sin((i + 1) * angle) * Math.sqrt(2 / (n + 1))),
  );
  const transform = (x) => sines.map((row) => row.reduce((sum, entry, i) => sum + entry * x[i], 0));
  const stretch = (x, sign) => x.map((value, i) => value * (below / above) ** ((sign * i) / 2));
  const images = angles.map((angle) =>
    [f(middle + 2 * Math.sign(above) * Math.sqrt(below * above) * Math.cos(angle))].flat(),
  );
  return columnsOf(B).flatMap((column) => {
    const [re, im] = [0, 1].map((p) =>
      transform(
        stretch(
          angles.map((_, i) => (column instanceof ComplexArray ? column.data[2 * i + p] : p ? 0 : column[i])),
          -1,
        ),
      ),
    );
    const [x, y] = [
      images.map(([a, b = 0], j) => a * re[j] - b * im[j]),
      images.map(([a, b = 0], j) => a * im[j] + b * re[j]),
    ].map((part) => stretch(transform(part), 1));
    return column instanceof ComplexArray || images[0].length > 1
      ? x.flatMap((value, i) => [value, y[i]])
      : x;
  });
}

export const errorOf = ({ x }, exact) =>
  relativeDistance(numbersOf(x instanceof DenseMatrix ? x.values : x), exact);

/** It converged, is as accurate as was asked, and its estimate is not far below the truth. */
export function expectAccurate(result, exact, rtol = 1e-8) {
  expect(result.status, result.message).toBe("converged");
  expect(errorOf(result, exact)).toBeLessThanOrEqual(Math.min(rtol, 3 * result.errorEstimate + 1e-11));
}
