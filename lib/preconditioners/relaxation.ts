// The classical splittings of A = D + L + U. Saad, "Iterative Methods for Sparse Linear Systems", chapter 4.
import { integer, numberWhere, withDefault } from "../checks.js";
import type { Scope } from "../core/scope.js";
import type { Entries } from "../direct/entries.js";
import { preconditioners } from "../native/preconditioners.js";
import type { Handle } from "../native.js";
import { type Builder, definePreconditioner } from "./build.js";

export interface SweepOptions {
  /** Steps of the stationary iteration, from zero, in each application. Default 1. */
  sweeps?: number;
}

export interface RelaxationOptions extends SweepOptions {
  /** The relaxation factor, between 0 and 2. Default 1. */
  omega?: number;
}

export const SWEEPS = { sweeps: withDefault(1, integer(1, 10_000)) };

export const RELAXATION = {
  ...SWEEPS,
  omega: withDefault(
    1,
    numberWhere("a number between 0 and 2", (omega) => omega > 0 && omega < 2),
  ),
};

/** Takes over the handle of one sweep. */
export function swept(scope: Scope, A: Entries, once: Handle, sweeps: number): Handle {
  return scope.own(preconditioners.repeat(A.handle, scope.own(once), sweeps));
}

function relaxation(
  name: string,
  once: (A: Handle, omega: number, name: string) => Handle,
): Builder<RelaxationOptions> {
  return definePreconditioner({
    name,
    checks: RELAXATION,
    compute: (scope, A, { omega, sweeps }) => swept(scope, A, once(A.handle, omega, name), sweeps),
  });
}

/** M = D/ω: nearly free, and enough for strongly diagonal matrices. */
export const jacobi = relaxation("jacobi", preconditioners.jacobi);

/** Successive over-relaxation, M = D/ω + L. */
export const sor = relaxation("sor", preconditioners.sor);

/** M = (D + ω L) D⁻¹ (D + ω U)/(ω (2 − ω)), which is Hermitian when A is. One sweep has two factors. */
export const ssor = relaxation("ssor", preconditioners.ssor);

/** M = D + L. */
export const gaussSeidel: Builder<SweepOptions> = definePreconditioner({
  name: "gaussSeidel",
  checks: SWEEPS,
  compute: (scope, A, { sweeps }) => swept(scope, A, preconditioners.sor(A.handle, 1, "gaussSeidel"), sweeps),
});
