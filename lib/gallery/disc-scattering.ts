import { numberWhere, readOptions, withDefault } from "../checks.js";
import { Scalar } from "../core/scalar.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { ComplexArray, packFinite, requireLength, type VectorLike } from "../matrix/vectors.js";
import { runtime } from "../native.js";
import { annulus, linearElements, type Mesh, type Ring } from "./annulus.js";
import { hankel } from "./hankel.js";

export interface DiscScatteringOptions {
  /** The distance from the disc to the outer boundary, in wavelengths. Default 1. */
  width?: number;
}

export interface DiscScattering {
  /** B + modes × impedance × modesᵀ, which is complex symmetric and indefinite. */
  A: SparseMatrix<"complex">;
  b: ComplexArray;
  /** Stiffness − k² mass, without the outer boundary's term. */
  B: SparseMatrix;
  /** The Fourier modes on the outer boundary, as columns, and the diagonal matrix of their weights. */
  modes: SparseMatrix;
  impedance: SparseMatrix<"complex">;
  /** Its first nodes lie on the disc, and the rest are the unknowns. */
  mesh: Mesh;
  /** The real part of the scattered wave at every node of the mesh, from a solution x. */
  wave(x: VectorLike): Float64Array;
  /** The relative distance of that from the exact wave, in the norm of the mass matrix. */
  error(x: VectorLike): number;
}

const WAVENUMBER = 2 * Math.PI;
const RADIUS = 0.5;
/** The series of the exact wave has reached rounding level by here. */
const TERMS = 30;

const between = (least: number, most: number) =>
  numberWhere(`a number from ${least} to ${most}`, (x) => x >= least && x <= most);

/** The Dirichlet-to-Neumann map, with at least 20 frequencies and all that propagate. */
function outerBoundary(
  { radius, count }: Ring,
  unknowns: number,
): Pick<DiscScattering, "modes" | "impedance"> {
  const [z, gap] = [WAVENUMBER * radius, (2 * Math.PI) / count];
  const last = Math.max(20, Math.ceil(z));
  const H = hankel(last + 1, z);
  const [rowIndices, colIndices, values, weights]: [number[], number[], number[], Scalar[]] = [
    [],
    [],
    [],
    [],
  ];
  for (let n = 0; n <= last; n++) {
    const slope = H[n + 1].over(H[n]).neg.plus(n / z);
    // The integral of a hat function times a mode is this multiple of the mode's value at the hat's peak.
    const integral = n === 0 ? gap : (2 - 2 * Math.cos(n * gap)) / (n * n * gap);
    for (const mode of n === 0 ? [Math.cos] : [Math.cos, Math.sin]) {
      for (let i = 0; i < count; i++) {
        rowIndices.push(unknowns - count + i);
        colIndices.push(weights.length);
        values.push(integral * mode(n * i * gap));
      }
      weights.push(slope.times(-z / (n === 0 ? 2 * Math.PI : Math.PI)));
    }
  }
  const modes = SparseMatrix.fromTriplets({
    rows: unknowns,
    cols: weights.length,
    rowIndices,
    colIndices,
    values,
  });
  return { modes, impedance: SparseMatrix.diagonal(weights) };
}

/** The real part of −Σ ε_n iⁿ J_n(k r₀) cos(n θ) H_n(k r)/H_n(k r₀), where ε is 1 for n = 0 and 2 after. */
function exactWave(rings: readonly Ring[]): Float64Array {
  const onDisc = hankel(TERMS, WAVENUMBER * RADIUS);
  const powers = [new Scalar(1), new Scalar(0, 1), new Scalar(-1), new Scalar(0, -1)];
  const values = rings.flatMap(({ radius, count }) => {
    const amplitudes = hankel(TERMS, WAVENUMBER * radius).map(
      (H, n) => (n === 0 ? -1 : -2) * onDisc[n].re * H.over(onDisc[n]).times(powers[n % 4]).re,
    );
    return Array.from({ length: count }, (_, i) =>
      amplitudes.reduce((sum, amplitude, n) => sum + amplitude * Math.cos((2 * Math.PI * n * i) / count), 0),
    );
  });
  return Float64Array.from(values);
}

/**
 * Helmholtz's equation for the wave that a soft disc, one wavelength across, scatters from exp(i k x). It has linear
 * triangles, and an exact absorbing condition on the outer circle. Zebic, "Equation de Helmholtz : étude numérique de
 * quelques préconditionnements pour la méthode GMRES".
 */
export function discScattering(pointsPerWavelength: number, options?: DiscScatteringOptions): DiscScattering {
  const density = between(4, 200)(pointsPerWavelength, "pointsPerWavelength");
  const { width } = readOptions({ width: withDefault(1, between(0.1, 6)) }, options, "discScattering");
  runtime.requireMemory(12_000 * (density * (width + RADIUS)) ** 2);
  const { mesh, rings } = annulus(RADIUS, width, density);
  const { stiffness, mass } = linearElements(mesh);
  const nodes = Int32Array.from(mesh.x, (_, i) => i);
  const [known, free] = [nodes.subarray(0, rings[0].count), nodes.subarray(rings[0].count)];
  const whole = stiffness.minus(mass.times(WAVENUMBER ** 2));
  const phases = mesh.x.slice(0, known.length).map((x) => WAVENUMBER * x);
  const incident = ComplexArray.from(phases.map(Math.cos), phases.map(Math.sin));
  const B = whole.submatrix(free);
  const { modes, impedance } = outerBoundary(rings[rings.length - 1], free.length);

  const wave = (x: VectorLike): Float64Array => {
    const solution = packFinite(x, "x");
    requireLength(solution, free.length, "x", `A has ${free.length} columns`);
    const [data, parts] = [solution.data, solution.data.length / free.length];
    return Float64Array.from(nodes, (i) =>
      i < known.length ? -incident.data[2 * i] : data[parts * (i - known.length)],
    );
  };
  const norm = (u: Float64Array): number =>
    Math.sqrt(mass.multiply(u).reduce((sum, value, i) => sum + value * u[i], 0));
  const error = (x: VectorLike): number => {
    const exact = exactWave(rings);
    return norm(wave(x).map((value, i) => value - exact[i])) / norm(exact);
  };
  const A = B.plus(modes.times(impedance).times(modes.transpose()));
  return { A, b: whole.submatrix(free, known).multiply(incident), B, modes, impedance, mesh, wave, error };
}
