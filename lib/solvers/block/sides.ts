// Right-hand sides as a caller gives them, and answers as a caller gets them.
import { type BoundOperator, bindOperator } from "../../core/operator.js";
import type { SolveResult } from "../../core/result.js";
import type { Scope } from "../../core/scope.js";
import { Space } from "../../core/space.js";
import { KrylovError } from "../../errors.js";
import { DenseMatrix, finiteColumns } from "../../matrix/dense.js";
import { isMatrixLike, type MatrixLike, requireSquare } from "../../matrix/matrix.js";
import {
  allocate,
  type Field,
  isVectorLike,
  PARTS,
  type Packed,
  packFinite,
  unpack,
  type Vector,
  type VectorLike,
  wider,
} from "../../matrix/vectors.js";
import { Blocks } from "./columns.js";

/** A matrix of right-hand sides, or one vector. */
export type BlockLike = MatrixLike | VectorLike;

/** The form of an answer for a B of this type. */
export type Shaped<B, F extends Field> = B extends VectorLike ? Vector<F> : DenseMatrix<F>;

/** `relativeResidual`, `backwardError` and `history` are those of the worst column. */
export interface BlockResult<X = DenseMatrix<Field>> extends Omit<SolveResult, "x" | "errorAnalysis"> {
  x: X;
  /** ‖b − A x‖/‖b‖ for each column, recomputed from `x`. */
  columnResiduals: number[];
}

export type AnyShape = Vector | DenseMatrix<Field>;

/** Whether a right-hand side is a matrix rather than a vector. */
export function hasColumns(given: unknown): boolean {
  return Array.isArray(given) ? isVectorLike(given[0]) : isMatrixLike(given);
}

/** A caller's matrix or vector, checked, by columns. */
export class GivenColumns {
  readonly rows: number;
  readonly field: Field;
  readonly columns: Packed[];
  private readonly isVector: boolean;

  constructor(
    given: unknown,
    private readonly name: string,
  ) {
    this.isVector = isVectorLike(given) && !hasColumns(given);
    const vector = this.isVector ? packFinite(given, name) : undefined;
    const { rows, cols, field, data } = vector
      ? { field: vector.field, data: vector.data, rows: vector.length, cols: 1 }
      : finiteColumns(given, name);
    const size = rows * PARTS[field];
    [this.rows, this.field] = [rows, field];
    this.columns = Array.from({ length: cols }, (_, j) => ({
      field,
      length: rows,
      data: data.subarray(j * size, (j + 1) * size),
    }));
  }

  requireShape(rows: number, cols = this.columns.length): this {
    if (rows === this.rows && cols === this.columns.length) return this;
    const shape = `${this.rows} × ${this.columns.length}`;
    throw new KrylovError("dimension-mismatch", `${this.name} is ${shape}, but must be ${rows} × ${cols}.`);
  }

  /** The columns of the option `x0`, which must have this shape. */
  starts(x0: unknown): Packed[] {
    return x0 === undefined
      ? []
      : new GivenColumns(x0, "x0").requireShape(this.rows, this.columns.length).columns;
  }

  /** An answer of this shape. `fill` writes each column, which starts as zeros. */
  answer(field: Field, fill: (column: Float64Array, j: number) => void): AnyShape {
    const [size, cols] = [this.rows * PARTS[field], this.columns.length];
    const data = allocate(size * cols);
    for (let j = 0; j < cols; j++) fill(data.subarray(j * size, (j + 1) * size), j);
    return this.isVector ? unpack(data, field) : new DenseMatrix<Field>(this.rows, cols, unpack(data, field));
  }
}

export function refuseQuaternions(field: Field, caller: string): void {
  if (field !== "quaternion") return;
  throw new KrylovError("unsupported", `${caller} takes real or complex data, not quaternions.`);
}

/** Checks a square A against B. The blocks are of the widest of their fields and `least`. */
export function bindProblem(
  scope: Scope,
  caller: string,
  A: unknown,
  B: GivenColumns,
  least: Field = "real",
): { operator: BoundOperator; blocks: Blocks } {
  const operator = bindOperator(scope, A, "A", B.rows);
  requireSquare(operator.map, caller);
  B.requireShape(operator.map.rows);
  const field = wider(wider(operator.map.field, B.field), least);
  refuseQuaternions(field, caller);
  return { operator, blocks: new Blocks(new Space(scope, B.rows, field)) };
}
