// A cavity whose lid starts to move, at Reynolds number 400. The continuity equation has no diagonal entry, so the
// preconditioners are built for a slightly compressible flow. Strigberger, Baruzzi, Habashi and Fortin, "Some Special
// Purpose Preconditioners for Conjugate Gradient-like Methods Applied to CFD".
//   node examples/cavity.mjs [cells along a side]
import { writeFileSync } from "node:fs";
import { beamWarming, gmres, ilu0, SparseMatrix } from "krylov";
import { fieldPlot } from "krylov/plots";

const n = Number(process.argv[2] ?? 40);
const [m, viscosity, dt, TIME_STEPS] = [n - 1, 1 / 400, 0.2, 10];
const { diagonal, fromBlocks, fromTriplets, identity } = SparseMatrix;

// Differences on the m × m inner nodes. The pressure's are one-sided beside a wall.
const line = (offsets, diagonals) => SparseMatrix.fromDiagonals({ rows: m, cols: m, offsets, diagonals });
const [first, second] = [line([-1, 1], [-n / 2, n / 2]), line([-1, 0, 1], [1, -2, 1]).times(n * n)];
const ends = {
  rowIndices: [0, 0, m - 1, m - 1],
  colIndices: [0, 1, m - 2, m - 1],
  values: [-n, n / 2, -n / 2, n],
};
const gradient = first.plus(fromTriplets({ rows: m, cols: m, ...ends }));
const [Dx, Dxx, Gx] = [first, second, gradient].map((D) => identity(m).kron(D));
const [Dy, Dyy, Gy] = [first, second, gradient].map((D) => D.kron(identity(m)));
const underLid = new Float64Array(m * m).fill(1, m * (m - 1));

// Equations are written field by field, and solved with (p, u, v) together at each node.
const byNode = Int32Array.from({ length: 3 * m * m }, (_, k) => (k % 3) * m * m + Math.floor(k / 3));
const interleaved = (blocks) => fromBlocks(blocks).submatrix(byNode);
const fieldsOf = (q) => [0, 1, 2].map((c) => q.filter((_, k) => k % 3 === c));
const inertia = identity(m * m).kron(diagonal([0, 1, 1]));

/** One step of the trapezoidal rule, linearised about q: (inertia + Lx + Ly) change = f. */
function linearise(q) {
  const [p, u, v] = fieldsOf(q);
  const [ux, vx, vy] = [Dx.multiply(u), Dx.multiply(v), Dy.multiply(v)];
  const uy = Dy.multiply(u).map((value, k) => value + (underLid[k] * n) / 2);
  const Cx = diagonal(u).times(Dx).minus(Dxx.times(viscosity));
  const Cy = diagonal(v).times(Dy).minus(Dyy.times(viscosity));
  const half = (A) => A.times(0.5);
  const Lx = interleaved([
    [null, Dx, null],
    [Gx, half(Cx.plus(diagonal(ux))), null],
    [null, half(diagonal(vx)), half(Cx)],
  ]).times(dt);
  const Ly = interleaved([
    [null, null, Dy],
    [null, half(Cy), half(diagonal(uy))],
    [Gy, null, half(Cy.plus(diagonal(vy)))],
  ]).times(dt);
  const [Cu, Cv, px, py] = [Cx.plus(Cy).multiply(u), Cx.plus(Cy).multiply(v), Gx.multiply(p), Gy.multiply(p)];
  const lid = (k) => underLid[k] * ((v[k] * n) / 2 - viscosity * n * n);
  const f = Array.from(u, (_, k) => [ux[k] + vy[k], Cu[k] + lid(k) + px[k], Cv[k] + py[k]]).flat();
  return { A: inertia.plus(Lx).plus(Ly), Lx, Ly, f: f.map((value) => -dt * value) };
}

/** Marches in time with one cycle of GMRES for each step, and measures the last step's residual. */
function march(precondition, steps) {
  let q = new Float64Array(3 * m * m);
  let residual;
  for (let step = 0; step < TIME_STEPS; step++) {
    const system = linearise(q);
    const cycle = { side: "left", restart: steps, maxIterations: steps, rtol: 0, keep: "last" };
    const { x } = gmres(system.A, system.f, { ...cycle, preconditioner: precondition(system) });
    residual = system.A.multiply(x).map((value, k) => Math.abs(system.f[k] - value) / dt);
    q = q.map((value, k) => value + x[k]);
  }
  const [continuity, ...momentum] = fieldsOf(residual).map((part) => part.reduce((a, b) => Math.max(a, b)));
  return { q, momentum: Math.max(...momentum).toExponential(1), continuity: continuity.toExponential(1) };
}

const factored = ({ Lx, Ly }) => beamWarming([Lx, Ly]);
const runs = {
  "none, 50": march(() => "none", 50),
  "ILU, 50": march(({ A }) => ilu0(A, { compressibility: 1 }), 50),
  "ILU on 3 × 3 blocks, 50": march(({ A }) => ilu0(A, { compressibility: 1, blockSize: 3 }), 50),
  "Beam-Warming, 20": march(factored, 20),
  "Beam-Warming, 40": march(factored, 40),
  "Beam-Warming, 80": march(factored, 80),
};
console.log("The largest residuals at t = 2, by preconditioner and GMRES steps for each time step");
console.table(runs, ["momentum", "continuity"]);

const [, u, v] = fieldsOf(runs["Beam-Warming, 80"].q);
const centre = (m + 1) * Math.floor(m / 2);
writeFileSync(
  "cavity.svg",
  fieldPlot(
    u.map((value, k) => Math.hypot(value, v[k])),
    { columns: m, title: "Speed at t = 2" },
  ),
);
console.log(
  `The velocity at the centre is (${u[centre].toFixed(7)}, ${v[centre].toFixed(7)}). Wrote cavity.svg.`,
);
