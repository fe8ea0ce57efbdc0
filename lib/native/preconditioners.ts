import { area, type Handle } from "../native.js";

/** Each takes a square sparse matrix and returns an operator that applies M⁻¹. */
interface Preconditioners {
  jacobi(A: Handle): Handle;
  ilu0(A: Handle): Handle;
  /** ML⁻¹ and MR⁻¹, if M = ML MR. */
  factors(M: Handle): { left: Handle; right: Handle } | undefined;
}

export const preconditioners = area<Preconditioners>("preconditioners");
