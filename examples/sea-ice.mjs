// Viscous-plastic sea ice in a closed basin: ten Picard passes, each solved loosely by relaxation alone or by GMRES
// around a few sweeps of it. Lemieux, Tremblay, Thomas, Sedláček and Mysak, "Using the preconditioned Generalized
// Minimum RESidual (GMRES) method to solve the sea-ice momentum equation".
//   node examples/sea-ice.mjs [cells along a side]
import { writeFileSync } from "node:fs";
import { lineSor, picard, SparseMatrix, sor, stationary } from "krylov";
import { fieldPlot } from "krylov/plots";

const n = Number(process.argv[2] ?? 40);
const { diagonal, fromBlocks, fromDiagonals, identity } = SparseMatrix;
// SI units, for ice one metre thick that covers cells of 10 km.
const [dx, STRENGTH, WATER_DRAG, AIR_DRAG, CORIOLIS] = [1e4, 3e4, 1026 * 5.5e-3, 1.3 * 1.2e-3, 900 * 1.46e-4];
const [cos, sin] = [Math.cos, Math.sin].map((f) => f((25 * Math.PI) / 180));
const REDUCTIONS = [10, 20, 20, 30, 30, 30, 30, 40, 50, 80];

// The unknowns are u and then v on the inner faces. Along one axis there are n − 1 of those, n cells and n + 1 corners.
const half = n * (n - 1);
const pair = (rows, cols, offsets, ...diagonals) => fromDiagonals({ rows, cols, offsets, diagonals });
const [toCells, meanInCells] = [pair(n, n - 1, [-1, 0], -1 / dx, 1 / dx), pair(n, n - 1, [-1, 0], 0.5, 0.5)];
const [padded, meanOfCorners] = [pair(n + 1, n - 1, [-1], 1), pair(n, n + 1, [0, 1], 0.5, 0.5)];
const noSlip = diagonal(Array.from({ length: n + 1 }, (_, i) => (i % n === 0 ? 2 : 1)));
const toCorners = noSlip.times(pair(n + 1, n, [-1, 0], -1 / dx, 1 / dx));

const [ux, vy] = [identity(n).kron(toCells), toCells.kron(identity(n))];
const [divergence, tension] = [fromBlocks([[ux, vy]]), fromBlocks([[ux, vy.times(-1)]])];
const shear = fromBlocks([[toCorners.kron(padded), padded.kron(toCorners)]]);
const cornersToCells = meanOfCorners.kron(meanOfCorners);
const vAtU = meanInCells.kron(meanInCells.transpose());
const turn = fromBlocks([
  [null, vAtU.times(-1)],
  [vAtU.transpose(), null],
]);

/** The wind's stress, and the drift that it would cause without forces inside the ice, at each face. */
const forcing = Array.from({ length: 2 * half }, (_, k) => {
  const [i, j] =
    k < half
      ? [(k % (n - 1)) + 1, Math.floor(k / (n - 1)) + 0.5]
      : [(k % n) + 0.5, Math.floor((k - half) / n) + 1];
  const [wx, wy] = [10 * Math.sin((Math.PI * j) / n), 10 * Math.sin((2 * Math.PI * i) / n)];
  const [tx, ty] = [wx * cos - wy * sin, wx * sin + wy * cos].map((w) => AIR_DRAG * Math.hypot(wx, wy) * w);
  const drag = (speed) => [WATER_DRAG * speed * cos, WATER_DRAG * speed * sin + CORIOLIS];
  let speed = 0;
  for (let step = 1; step > 1e-15; step /= 2)
    if ((speed + step) * Math.hypot(...drag(speed + step)) < Math.hypot(tx, ty)) speed += step;
  const [along, across] = drag(speed);
  const [stress, turned] = k < half ? [tx, ty] : [ty, -tx];
  return { stress, drift: (stress * along + turned * across) / (along ** 2 + across ** 2) };
});
const b = Float64Array.from(forcing, ({ stress }) => stress);
const freeDrift = Float64Array.from(forcing, ({ drift }) => drift);

/** The momentum balance, with the viscosities and the water's drag of the velocity x. */
function linearize(x) {
  const [d, t, s] = [divergence.multiply(x), tension.multiply(x), cornersToCells.multiply(shear.multiply(x))];
  const bulk = d.map((_, k) => Math.max(STRENGTH / Math.max(Math.hypot(2 * d[k], t[k], s[k]), 4e-9), 4e8));
  const viscous = (strain, weights) => strain.transpose().times(diagonal(weights)).times(strain);
  const shearing = viscous(tension, bulk).plus(viscous(shear, cornersToCells.multiplyAdjoint(bulk)));
  const drag = diagonal(turn.multiply(x).map((other, k) => WATER_DRAG * Math.hypot(x[k], other)));
  const external = drag.times(cos).plus(drag.times(sin).times(turn)).plus(turn.times(CORIOLIS));
  return {
    A: viscous(divergence, bulk)
      .plus(shearing.times(1 / 4))
      .plus(external),
    b,
  };
}

function withGmres(relax, omega, sweeps) {
  const preconditionerAt = (_, A) => relax(A, { omega, sweeps });
  const passes = { reductions: REDUCTIONS, maxIterations: REDUCTIONS.length, keep: "last" };
  const { x, innerIterations } = picard(linearize, freeDrift, { ...passes, restart: 15, preconditionerAt });
  return { x, sweeps: sweeps * innerIterations };
}

/** The same passes as `picard` makes, with relaxation as the solver. */
function alone(relax, omega) {
  let [x, before, sweeps] = [freeDrift, freeDrift, 0];
  for (const reduction of REDUCTIONS) {
    const { A } = linearize(x.map((value, k) => (value + before[k]) / 2));
    const atol = Math.hypot(...A.multiply(x).map((value, k) => value - b[k])) / reduction;
    const result = stationary(A, b, { x0: x, rtol: 0, atol, preconditioner: relax(A, { omega }) });
    [before, x, sweeps] = [x, result.x, sweeps + result.iterations];
  }
  return { x, sweeps };
}

// The lines are the rows of u, which are runs of n − 1 unknowns, and then the columns of v.
const columnsOfV = Array.from({ length: n }, (_, i) =>
  Array.from({ length: n - 1 }, (_, j) => half + i + n * j),
);
const byLines = (A, options) => lineSor(A, { ...options, lines: [...Array(n).fill(n - 1), ...columnsOfV] });
const METHODS = {
  "GMRES + line SOR": (omega) => withGmres(byLines, omega, 10),
  "GMRES + SOR": (omega) => withGmres(sor, omega, 20),
  "line SOR": (omega) => alone(byLines, omega),
  SOR: (omega) => alone(sor, omega),
};
const table = {};
for (const [name, run] of Object.entries(METHODS))
  table[name] = Object.fromEntries(
    [1, 1.2, 1.4, 1.6, 1.8, 1.9].map((omega) => [`ω = ${omega}`, run(omega).sweeps]),
  );
console.log("Sweeps in all ten passes");
console.table(table);

const { x } = withGmres(byLines, 1.4, 10);
const u = identity(n).kron(meanInCells).multiply(x.subarray(0, half));
const v = meanInCells.kron(identity(n)).multiply(x.subarray(half));
const speed = u.map((value, k) => Math.hypot(value, v[k]));
const energy = (450 * speed.reduce((sum, value) => sum + value ** 2, 0)) / (n * n);
writeFileSync("sea-ice.svg", fieldPlot(speed, { columns: n, title: "The speed of the ice, in m/s" }));
console.log(`The mean kinetic energy is ${energy.toFixed(4)} J/m². Wrote sea-ice.svg.`);
