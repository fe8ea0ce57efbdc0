// Flow at Mach 1.4 over a bump. As the artificial viscosity falls, the Jacobian's incomplete LU turns unstable; one
// that is frozen at a higher viscosity goes on working. Strigberger, Baruzzi, Habashi and Fortin, "Some Special
// Purpose Preconditioners for Conjugate Gradient-like Methods Applied to CFD".
//   node examples/channel.mjs [cells across the channel]
import { writeFileSync } from "node:fs";
import { continuation, gmres, ilu0, lu, SparseMatrix } from "krylov";
import { fieldPlot } from "krylov/plots";

const n = Number(process.argv[2] ?? 20);
const [nx, ny, h] = [3 * n + 1, n + 1, 1 / n];
const size = 3 * nx * ny;
const VISCOSITIES = [1, 0.5, 0.25, 0.02].map((cells) => cells * h);
const [ENTHALPY, K] = [1 / 2 + 1 / (0.4 * 1.4 ** 2), 0.4 / 1.4];

/** The matrix of what `rule(put, i, j)` puts for each node; put(c, d, di, dj, value) couples c to a neighbour's d. */
function assemble(rule) {
  const [rowIndices, colIndices, values] = [[], [], []];
  for (let node = 0; node < nx * ny; node++) {
    const put = (c, d, di, dj, value) => {
      rowIndices.push(3 * node + c);
      colIndices.push(3 * (node + ny * di + dj) + d);
      values.push(value);
    };
    rule(put, Math.floor(node / ny), node % ny);
  }
  return SparseMatrix.fromTriplets({ rows: size, cols: size, rowIndices, colIndices, values });
}

const inside = (i, j) => i > 0 && i < nx - 1 && j > 0 && j < ny - 1;
const stencil = (...points) =>
  assemble((put, i, j) => {
    if (inside(i, j)) for (const c of [0, 1, 2]) for (const point of points) put(c, c, ...point);
  });
const Dx = stencil([-1, 0, -n / 2], [1, 0, n / 2]);
const Dy = stencil([0, -1, -n / 2], [0, 1, n / 2]);
const laplacian = stencil([0, 0, -4], [-1, 0, 1], [1, 0, 1], [0, -1, 1], [0, 1, 1]).times(n * n);

// The unknowns are (ρ, u, v) at each node: given at the inlet, copied at the outlet, and slipping along the walls.
const boundary = assemble((put, i, j) => {
  if (inside(i, j)) return;
  for (const c of [0, 1, 2]) {
    put(c, c, 0, 0, 1);
    if (i === nx - 1) put(c, c, -1, 0, -1);
    else if (i > 0 && c < 2) put(c, c, 0, j === 0 ? 1 : -1, -1);
  }
  if (j === 0 && i > n && i < 2 * n) put(2, 1, 0, 0, -0.16 * (3 - 2 * i * h));
});
const uniform = new Float64Array(size).map((_, k) => (k % 3 < 2 ? 1 : 0));
const inflow = uniform.slice().fill(0, 3 * ny);

/** The fluxes along x and y at a node, and their derivatives by (ρ, u, v). */
function fluxes(q, node) {
  const [r, u, v] = q.subarray(3 * node, 3 * node + 3);
  const [pr, pu, pv] = [K * (ENTHALPY - (u * u + v * v) / 2), -K * r * u, -K * r * v];
  const shear = [u * v, r * v, r * u];
  return [
    {
      flux: [r * u, r * (u * u + pr), r * u * v],
      slopes: [[u, r, 0], [u * u + pr, 2 * r * u + pu, pv], shear],
    },
    {
      flux: [r * v, r * u * v, r * (v * v + pr)],
      slopes: [[v, 0, r], shear, [v * v + pr, pu, 2 * r * v + pv]],
    },
  ];
}

function residual(q, viscosity) {
  const [x, y] = [Dx, Dy].map((D, axis) =>
    D.multiply(q.map((_, k) => fluxes(q, Math.floor(k / 3))[axis].flux[k % 3])),
  );
  const linear = boundary.minus(laplacian.times(viscosity)).multiply(q);
  return linear.map((value, k) => value + x[k] + y[k] - inflow[k]);
}

function jacobian(q, viscosity) {
  const [X, Y] = [0, 1].map((axis) =>
    assemble((put, i, j) => {
      const { slopes } = fluxes(q, ny * i + j)[axis];
      for (const c of [0, 1, 2]) for (const d of [0, 1, 2]) put(c, d, 0, 0, slopes[c][d]);
    }),
  );
  return boundary.minus(laplacian.times(viscosity)).plus(Dx.times(X)).plus(Dy.times(Y));
}

// The paper's Newton method has no safeguards, and takes one cycle of 50 GMRES steps for each system.
const newton = {
  jacobian,
  atol: 1e-9,
  maxIterations: 20,
  lineSearch: "none",
  fallback: false,
  maxBisections: 0,
};
const cycle = { restart: 50, maxInnerIterations: 50, augment: 0, forcing: 1e-10 };
const incomplete = (q, viscosity) => ilu0(jacobian(q, viscosity), { blockSize: 3 });
const STRATEGIES = {
  direct: { preconditionerAt: (q, viscosity) => lu(jacobian(q, viscosity)) },
  "ILU of each Jacobian": { preconditionerAt: incomplete },
  "ILU frozen at the third": { preconditionerAt: incomplete, freezeAfter: VISCOSITIES[2] },
  "ILU frozen at the second": { preconditionerAt: incomplete, freezeAfter: VISCOSITIES[1] },
};

const F = (q, _, viscosity) => residual(q, viscosity);
const table = {};
let flow;
for (const [name, strategy] of Object.entries(STRATEGIES)) {
  const result = continuation(F, uniform, VISCOSITIES, { ...newton, ...cycle, ...strategy });
  table[name] = {
    "Newton steps": result.stages
      .map(({ status, iterations }) => (status === "converged" ? iterations : status))
      .join(", "),
    total: result.converged ? result.iterations : "failed",
    factorisations: result.preconditionerBuilds,
    "last growth": Number(result.stages.at(-1).preconditionerGrowth.toPrecision(2)),
  };
  flow ??= result.x;
}

// `continuation` preconditions on the right. This is the same iteration with the paper's left preconditioning.
let [q, frozen] = [uniform, undefined];
const counts = VISCOSITIES.map((viscosity) => {
  for (let step = 0; step < 20; step++) {
    const r = residual(q, viscosity);
    if (Math.hypot(...r) <= 1e-9) return step;
    if (viscosity >= VISCOSITIES[2]) frozen = incomplete(q, viscosity);
    const options = {
      preconditioner: frozen,
      side: "left",
      restart: 50,
      maxIterations: 50,
      rtol: 1e-10,
      keep: "last",
    };
    const { x } = gmres(jacobian(q, viscosity), r, options);
    q = q.map((value, k) => value - x[k]);
  }
  return Number.NaN;
});
table["frozen at the third, on the left"] = {
  "Newton steps": counts.join(", "),
  total: counts.reduce((a, b) => a + b),
};

console.log(`Continuation through the viscosities ${VISCOSITIES.join(", ")}`);
console.table(table);

const density = Float64Array.from(
  { length: nx * ny },
  (_, k) => flow[3 * (ny * (k % nx) + Math.floor(k / nx))],
);
writeFileSync(
  "channel.svg",
  fieldPlot(density, { columns: nx, title: "Density, with shocks from the ends of the bump" }),
);
console.log(
  `The density runs from ${Math.min(...density).toFixed(6)} to ${Math.max(...density).toFixed(6)}. Wrote channel.svg.`,
);
