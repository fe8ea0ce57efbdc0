import { oneOf } from "../checks.js";
import {
  bindPreconditioning,
  type Preconditioner,
  type Preconditioning,
  type Side,
} from "../core/preconditioner.js";
import type { LinearSystem } from "../core/system.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";
import { needsEntries } from "./build.js";
import { ilu0 } from "./ilu0.js";
import { jacobi } from "./jacobi.js";

/** The preconditioners that can be asked for by name, with their defaults. */
export const PRECONDITIONERS: Readonly<Record<string, (A: SparseMatrix<Field>) => Preconditioner<Field>>> = {
  jacobi,
  ilu0,
};

const preconditionerName = oneOf(["none", ...Object.keys(PRECONDITIONERS)]);

/** Reads the options `preconditioner` and `side` for a system, building any that is given by name. */
export function precondition(
  { A, space, domain }: LinearSystem,
  given: unknown,
  side: Side,
): Preconditioning {
  const build = (name: string): Preconditioner<Field> | undefined => {
    if (preconditionerName(name, "preconditioner") === "none") return undefined;
    if (!A.sparse) throw needsEntries(name);
    return space.scope.use(PRECONDITIONERS[name](A.sparse()));
  };
  return bindPreconditioning({ space, domain, build }, given, side);
}
