import type { ErrorAnalysis, Figure } from "../core/error-analysis.js";
import { powerOfTwoNear, ROUNDOFF } from "../core/scalar.js";
import { hermitianEigenvalues, singularValues } from "../core/small/decompositions.js";
import { SmallMatrix } from "../core/small/matrix.js";
import type { Vec } from "../core/space.js";
import type { LinearSystem } from "../core/system.js";
import { denseColumns } from "../matrix/dense.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";
import { accuracy } from "../native/accuracy.js";

/** The most entries of a matrix whose singular values are computed densely. */
const DENSE_ENTRIES = 1200 ** 2;

type SigmaMin = ErrorAnalysis["sigmaMin"];

/** What is known of the largest and the least singular value of A: proved, vouched for by the caller, or seen. */
export class Spectrum {
  /** A lower bound on the least eigenvalue of (A + Aᴴ)/2, if a positive one is known; else 0. */
  definiteness = 0;
  /** Whether the products of A are too short for their plain sums to matter. */
  shortRows = false;
  private proved: SigmaMin | undefined;
  private normBound: Figure | undefined;
  /** The extremes of ‖A v‖/‖v‖ over the vectors seen. */
  private leastGain = Infinity;
  private largestGain = 0;

  constructor(
    private readonly system: LinearSystem,
    private readonly claimed: number | undefined,
  ) {
    const { sparse, normBound } = system.A;
    if (!sparse || !normBound) return;
    const A = sparse();
    this.normBound = { value: normBound() * (1 + (A.rows + A.cols) * ROUNDOFF), kind: "bound" };
    this.shortRows = accuracy.longestRow(A.handle) <= 32;
    if (A.rows === 0 || A.cols === 0) return;
    if (A.rows === A.cols) this.useDominance(A);
    if (claimed === undefined && A.rows * A.cols <= DENSE_ENTRIES) this.useSvd(A);
  }

  get norm(): Figure {
    return this.normBound ?? { value: this.largestGain, kind: "estimate" };
  }

  /** Whether a vector has shown the caller's `sigmaMin` to be too large, by more than a rounded figure would be. */
  get refuted(): boolean {
    return (
      this.claimed !== undefined && this.claimed > 1.001 * this.leastGain + 100 * ROUNDOFF * this.norm.value
    );
  }

  get sigmaMin(): SigmaMin {
    const { claimed = 0, proved } = this;
    const { rows, cols } = this.system.A.map;
    if (claimed > (proved?.value ?? 0) && !this.refuted && rows >= cols) {
      return { value: claimed, kind: "bound", source: "caller" };
    }
    return proved ?? { value: this.leastGain, kind: "estimate", source: "iteration" };
  }

  /** Takes note of a value of ‖A v‖/‖v‖. */
  see(gain: number): void {
    if (!Number.isFinite(gain)) return;
    this.leastGain = Math.min(this.leastGain, gain);
    this.largestGain = Math.max(this.largestGain, gain);
  }

  /** Takes note of what A does to `v`. */
  probe(v: Vec): void {
    const { space, domain, A } = this.system;
    const norm = domain.norm(v);
    if (!(norm > 0)) return;
    const [unit, image] = [domain.copy(v, 1 / powerOfTwoNear(norm)), space.create()];
    this.see(A.map.applyAndDots(unit, image, []).norm / domain.norm(unit));
    domain.recycle(unit);
    space.recycle(image);
  }

  private prove(value: number, source: SigmaMin["source"]): void {
    if (value > (this.proved?.value ?? 0)) this.proved = { value, kind: "bound", source };
  }

  /** Johnson's bound from the rows and columns together, and Varah's on ‖A⁻¹‖∞ or ‖A⁻¹‖₁ from either. */
  private useDominance(A: SparseMatrix<Field>): void {
    const { byRows, byColumns, byBoth, ofRealPart } = accuracy.dominance(A.handle);
    this.prove(Math.max(byBoth, Math.max(byRows, byColumns) / Math.sqrt(A.rows + 1)), "diagonal dominance");
    this.definiteness = Math.max(ofRealPart, 0);
  }

  private useSvd(A: SparseMatrix<Field>): void {
    const { rows, cols, field, data } = denseColumns(A, "A");
    if (field === "quaternion") return;
    const dense = new SmallMatrix(rows, cols, field, data);
    const values = singularValues(dense);
    const [largest, least] = [values[0], values[values.length - 1]];
    // LAPACK's values are those of a matrix within a modest multiple of u ‖A‖, taken here to be 4 n + 20.
    const doubt = (4 * Math.max(rows, cols) + 20) * (ROUNDOFF * largest + Number.MIN_VALUE);
    this.normBound = { value: largest + doubt, kind: "measurement" };
    this.see(least);
    if (rows >= cols) this.prove(least - doubt, "dense SVD");
    if (rows !== cols) return;
    const half = dense.scaled(0.5);
    const lowest = hermitianEigenvalues(half.plus(half.adjoint()))[0];
    this.definiteness = Math.max(this.definiteness, lowest - doubt);
  }
}
