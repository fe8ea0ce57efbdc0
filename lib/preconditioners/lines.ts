import { optional } from "../checks.js";
import { algebra } from "../native/algebra.js";
import { preconditioners } from "../native/preconditioners.js";
import { type Builder, definePreconditioner } from "./build.js";
import { type Groups, groups, partition } from "./partition.js";
import { RELAXATION, type RelaxationOptions, SWEEPS, type SweepOptions, swept } from "./relaxation.js";

export interface LineSorOptions extends RelaxationOptions {
  /** Each line's unknowns in their order along it, or its length. Default: the runs of coupled neighbours. */
  lines?: Groups;
}

const CHECKS = { ...RELAXATION, lines: optional(groups) };

/**
 * SOR that solves for a whole line at once, with the tridiagonal part of its block. It suits grids that
 * are coupled most strongly along those lines. Lemieux, Tremblay, Thomas, Sedláček and Mysak, "Using the
 * preconditioned Generalized Minimum RESidual (GMRES) method to solve the sea-ice momentum equation".
 */
export const lineSor: Builder<LineSorOptions> = definePreconditioner({
  name: "lineSor",
  checks: CHECKS,
  compute(scope, A, { lines, omega, sweeps }) {
    const runs = lines ? undefined : algebra.coupledRuns(A.handle);
    const { order, starts } = partition(lines ?? (A.rows > 0 ? [A.rows] : []), A.rows, "lines");
    return swept(
      scope,
      A,
      preconditioners.lineSor(A.handle, order, runs ?? starts, omega, "lineSor"),
      sweeps,
    );
  },
});

/**
 * M holds the three central diagonals of A, and is solved with exactly, without pivoting. Kadioğlu and
 * Mudrick, "On the Implementation of the GMRES(m) Method to Elliptic Equations in Meteorology".
 */
export const tridiagonal: Builder<SweepOptions> = definePreconditioner({
  name: "tridiagonal",
  checks: SWEEPS,
  compute(scope, A, { sweeps }) {
    const { order, starts } = partition(A.rows > 0 ? [A.rows] : [], A.rows, "lines");
    return swept(scope, A, preconditioners.lineSor(A.handle, order, starts, 1, "tridiagonal"), sweeps);
  },
});
