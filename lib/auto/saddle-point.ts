import { Scope } from "../core/scope.js";
import type { Entries } from "../direct/entries.js";
import type { FieldOptions } from "../preconditioners/fields.js";
import { isStiff, saddleFields } from "../preconditioners/schur.js";
import { inspect, isLikeDiffusion, type Properties } from "./properties.js";

/** Below this order a complete factorisation of a saddle point is cheap, and more accurate. */
const LEAST_ORDER = 10_000;

/**
 * The options of `blockTriangular` for a large matrix that is a saddle point: one whose main field has a diagonal of
 * one sign, and whose other rows are constraints, with a diagonal that is zero or of the other sign.
 */
export function saddlePointOptions(A: Entries, matrix: Properties): FieldOptions | undefined {
  const { order, positiveDiagonals, negativeDiagonals, zeroDiagonals } = matrix;
  const main = Math.max(positiveDiagonals, negativeDiagonals);
  if (order < LEAST_ORDER || matrix.field === "quaternion" || main === order || 2 * main < order)
    return undefined;
  const fields = saddleFields(A);
  if (!fields) return undefined;
  return Scope.run((scope) => {
    const block = scope.use(A.submatrix(fields[0]));
    const leading = inspect(block);
    const diffusive = isLikeDiffusion(leading);
    // A diagonal of both signs has many other causes, so it takes more to be convinced by it.
    if (!diffusive && !(leading.hermitian && main + zeroDiagonals === order)) return undefined;
    const stiff = isStiff(block);
    return {
      fields,
      schur: stiff ? "diagonal" : "auto",
      preconditioners: [diffusive ? "amg" : "ilu0", stiff ? "jacobi" : "amg"],
    };
  });
}
