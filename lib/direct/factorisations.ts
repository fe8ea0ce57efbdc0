import { boolean, type Checks, integer, oneOf, optional, readOptions, withDefault } from "../checks.js";
import { Scope } from "../core/scope.js";
import { type MatrixLike, requireSquare } from "../matrix/matrix.js";
import type { FieldOf } from "../matrix/vectors.js";
import type { FactorKind } from "../native/direct.js";
import { type Ordering, VARIANTS, type Variant } from "./analysis.js";
import { isSparse, ownEntries } from "./entries.js";
import { type Factor, factorise } from "./factor.js";

export interface FactorOptions {
  /** The order of elimination of a sparse matrix. Default "auto". Only `lu` and `qr` take "colamd". */
  ordering?: Ordering;
  /** Accept a matrix that is singular to working precision, as inverse iteration needs. Default false. */
  allowNearlySingular?: boolean;
  /** For a dense matrix. Default: the cores allowed. */
  threads?: number;
}

export interface LdlOptions extends FactorOptions {
  /** For quaternions: whether a column is updated when its turn comes (the default), or after each panel. */
  variant?: Variant;
}

type Factorisation<Options> = <A extends MatrixLike>(A: A, options?: Options) => Factor<FieldOf<A>>;

function define<Options = FactorOptions>(
  kind: FactorKind,
  orderings: readonly Ordering[],
): Factorisation<Options> {
  const checks: Checks<{ ordering: Ordering; allowNearlySingular: boolean; threads: number | undefined }> = {
    ordering: withDefault("auto", oneOf(["auto", ...orderings])),
    allowNearlySingular: withDefault(false, boolean),
    threads: optional(integer(1, 1024)),
    ...(kind === "ldl" && { variant: optional(oneOf(VARIANTS)) }),
  };
  const factorisation = (A: unknown, options?: unknown): unknown => {
    const { threads, ...settings } = readOptions(checks, options, kind);
    return Scope.run((scope) => {
      const matrix = scope.use(ownEntries(A, kind));
      if (kind !== "qr") requireSquare(matrix, kind);
      return factorise(scope, matrix, { kind, dense: !isSparse(A), ...settings });
    }, threads);
  };
  return Object.defineProperty(factorisation, "name", { value: kind }) as Factorisation<Options>;
}

/** LU with scaling and row exchanges, for any nonsingular matrix, dense or sparse. */
export const lu = define("lu", ["amd", "colamd", "rcm", "natural"]);

/** Householder QR of a matrix of full rank and any shape. It solves least-squares and minimum-norm problems. */
export const qr = define("qr", ["colamd"]);

/** A = L Lᴴ for a symmetric (Hermitian) positive definite matrix, at half the cost of `lu`. */
export const cholesky = define("cholesky", ["amd", "rcm", "natural"]);

/**
 * L D Lᴴ for a symmetric (Hermitian) matrix. A sparse one that needs pivoting gets an LU instead. A quaternion one
 * must be dense and positive definite.
 */
export const ldl = define<LdlOptions>("ldl", ["amd", "rcm", "natural"]);
