import { isObject } from "../../checks.js";
import { type LinearMap, NativeMap } from "../../core/linear-map.js";
import { BuiltOperator } from "../../core/operator.js";
import type { Scope } from "../../core/scope.js";
import { KrylovError } from "../../errors.js";
import type { SparseMatrix } from "../../matrix/sparse.js";
import type { Field, Vector } from "../../matrix/vectors.js";
import type { NonlinearSystem, Point, Unknowns } from "../system.js";
import type { Colouring } from "./colouring.js";
import { DifferenceMap, type Reach } from "./differences.js";

export const DIFFERENCES = ["forward", "central", "mixed"] as const;
export type Differences = (typeof DIFFERENCES)[number];

/** The Jacobian at one point. */
export interface Jacobian {
  /** For the steps of GMRES. */
  readonly product: LinearMap;
  /** For the residuals at its restarts and its end, where an error matters most. */
  readonly careful: LinearMap;
  /** A map whose adjoint is Jᵀ, or near it. */
  readonly withTranspose: (() => LinearMap) | undefined;
  readonly entries: (() => SparseMatrix<Field>) | undefined;
}

/** Gives the Jacobian at a point, valid as long as `scope`; undefined if it is not finite there. */
export type Jacobians = (
  scope: Scope,
  system: NonlinearSystem,
  at: Point,
  reach: Reach,
) => Jacobian | undefined;

/** Products by differences. A coloured matrix only preconditions, so a wrong pattern cannot spoil the steps. */
export function byDifferences(scheme: Differences, colouring?: Colouring): Jacobians {
  return (scope, system, at, reach) => {
    const product = new DifferenceMap(system, at, reach, scheme === "central");
    const careful = scheme === "mixed" ? new DifferenceMap(system, at, reach, true) : product;
    if (!colouring) return { product, careful, withTranspose: undefined, entries: undefined };
    let matrix: SparseMatrix | undefined;
    const entries = (): SparseMatrix => {
      matrix ??= colouring.jacobian(scope, system, at, reach);
      return matrix;
    };
    return { product, careful, entries, withTranspose: () => new NativeMap(entries().handle, entries()) };
  };
}

/** The coloured matrix for everything. Each column has a step of its own, so bad scaling does it no harm. */
export function byColumns(colouring: Colouring): Jacobians {
  return (scope, system, at, reach) => {
    const matrix = colouring.jacobian(scope, system, at, reach);
    const map = new NativeMap(matrix.handle, matrix);
    return { product: map, careful: map, withTranspose: () => map, entries: () => matrix };
  };
}

export function fromCaller(unknowns: Unknowns, jacobian: (x: Vector) => unknown): Jacobians {
  return (scope, _system, at) => {
    const given = jacobian(unknowns.export(at.x));
    try {
      const { map, sparse } = unknowns.bind(scope, given, "The result of jacobian");
      const transposes = sparse || given instanceof BuiltOperator || (isObject(given) && given.applyAdjoint);
      return {
        product: map,
        careful: map,
        withTranspose: transposes ? () => map : undefined,
        entries: sparse,
      };
    } catch (error) {
      if (error instanceof KrylovError && error.code === "non-finite") return undefined;
      throw error;
    }
  };
}
