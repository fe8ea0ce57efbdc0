import { Scalar } from "../core/scalar.js";

const EULER = 0.5772156649015329;

/**
 * H_n(z) = J_n(z) + i Y_n(z) for n from 0 to `last`, at a real z of about 1 or more. J comes from Miller's backward
 * recurrence, Y₀ and Y₁ from Neumann's series in those, and the other Y from the forward recurrence.
 */
export function hankel(last: number, z: number): Scalar[] {
  const top = 2 * Math.ceil((Math.max(last, z) + 10 * Math.cbrt(z) + 20) / 2);
  // The ratios J_n/J_{n−1} cannot overflow, as the values of the recurrence could.
  const ratios = new Float64Array(top + 3);
  for (let n = top + 1; n > 0; n--) ratios[n] = 1 / ((2 * n) / z - ratios[n + 1]);
  const unscaled = [1];
  for (let n = 1; n <= top + 1; n++) unscaled.push(unscaled[n - 1] * ratios[n]);
  const total = unscaled.reduce((sum, value, n) => sum + (n % 2 === 0 ? 2 * value : 0), -1);
  const J = unscaled.map((value) => value / total);

  const logarithm = Math.log(z / 2) + EULER;
  let [even, odd] = [logarithm * J[0], logarithm * J[1] - J[0] / z];
  for (let k = 1; 2 * k <= top; k++) {
    even -= (2 * (-1) ** k * J[2 * k]) / k;
    odd += ((-1) ** k * (J[2 * k - 1] - J[2 * k + 1])) / k;
  }
  const Y = [(2 / Math.PI) * even, (2 / Math.PI) * odd];
  for (let n = 1; n < last; n++) Y.push(((2 * n) / z) * Y[n] - Y[n - 1]);
  return Array.from({ length: last + 1 }, (_, n) => new Scalar(J[n], Y[n]));
}
