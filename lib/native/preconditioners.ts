import { area, type Handle } from "../native.js";

/** Most take a square sparse matrix and return an operator that applies M⁻¹. `name` is for errors. */
interface Preconditioners {
  jacobi(A: Handle, omega: number): Handle;
  sor(A: Handle, omega: number, name: string): Handle;
  ssor(A: Handle, omega: number): Handle;
  /** Block k holds rows starts[k] up to starts[k + 1]. */
  invertBlocks(A: Handle, starts: Int32Array): Handle;
  /** Line k is order[starts[k]] up to order[starts[k + 1]]. */
  lineSor(A: Handle, order: Int32Array, starts: Int32Array, omega: number, name: string): Handle;
  /** This many steps of the stationary iteration with M, from zero. */
  repeat(A: Handle, M: Handle, sweeps: number): Handle;
  ilu0(A: Handle, name: string): Handle;
  ic0(A: Handle): Handle;
  /** See native/factor/crout.h. */
  crout(
    A: Handle,
    negligible: number,
  ): {
    inverse: Handle | undefined;
    weakestRow: number;
    leastPivot: number;
    negativePivots: number;
    nonzeros: number;
    defect: number;
  };
  ilut(A: Handle, dropTolerance: number, fill: number, pivotThreshold: number): Handle;
  /** The two return a pattern that holds A's and the diagonal. */
  fillToLevel(A: Handle, level: number): Handle;
  fillBlocks(A: Handle, blockSize: number): Handle;
  /** ML⁻¹ and MR⁻¹, if M = ML MR. */
  factors(M: Handle): { left: Handle; right: Handle } | undefined;
}

export const preconditioners = area<Preconditioners>("preconditioners");
