import { oneOf } from "../checks.js";
import {
  bindPreconditioning,
  type Preconditioner,
  type Preconditioning,
  type Side,
} from "../core/preconditioner.js";
import type { LinearSystem } from "../core/system.js";
import { needsEntries } from "../direct/entries.js";
import { cholesky, ldl, lu } from "../direct/factorisations.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import type { Field } from "../matrix/vectors.js";
import * as approximations from "./index.js";

/** The preconditioners that can be asked for by name, with their defaults. */
export const PRECONDITIONERS: Readonly<Record<string, (A: SparseMatrix<Field>) => Preconditioner<Field>>> = {
  ...approximations,
  lu,
  cholesky,
  ldl,
};

export const preconditionerName = oneOf(["none", ...Object.keys(PRECONDITIONERS)]);

/** Builds the preconditioner of that name, or nothing for "none". An operator has no `entries`. */
export function buildNamed(
  name: string,
  entries: (() => SparseMatrix<Field>) | undefined,
): Preconditioner<Field> | undefined {
  if (preconditionerName(name, "preconditioner") === "none") return undefined;
  if (!entries) throw needsEntries(name);
  return PRECONDITIONERS[name](entries());
}

/** Reads the options `preconditioner` and `side` for a system, building any that is given by name. */
export function precondition(
  { A, space, domain }: LinearSystem,
  given: unknown,
  side: Side,
): Preconditioning {
  const build = (name: string): Preconditioner<Field> | undefined => {
    const built = buildNamed(name, A.sparse);
    return built && space.scope.use(built);
  };
  return bindPreconditioning({ space, domain, build }, given, side);
}
