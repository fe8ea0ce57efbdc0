// Sums and products of operators, which are applied part by part and never assembled.
import { KrylovError } from "../errors.js";
import { finiteColumns } from "../matrix/dense.js";
import { isMatrixLike } from "../matrix/matrix.js";
import { mathjsColumns } from "../matrix/sources.js";
import { isScalar, SparseMatrix, toSparse } from "../matrix/sparse.js";
import { type Complex, type Field, type FieldOf, PARTS, type Wider, wider } from "../matrix/vectors.js";
import { matrices } from "../native/matrices.js";
import { type Handle, runtime } from "../native.js";
import { shareable } from "../shareable.js";
import { compose, LinearMap, NativeMap } from "./linear-map.js";
import { BuiltOperator, bindOperator, type OperatorLike } from "./operator.js";
import { Scope } from "./scope.js";
import type { Vec } from "./space.js";

export class SumMap extends LinearMap {
  constructor(private readonly terms: readonly LinearMap[]) {
    const field = terms.reduce<Field>((widest, term) => wider(widest, term.field), "real");
    super(
      terms[0].rows,
      terms[0].cols,
      field,
      terms.every((term) => term.native),
    );
  }

  apply(x: Vec, y: Vec): void {
    this.add("apply", x, y);
  }

  applyAdjoint(x: Vec, y: Vec): void {
    this.add("applyAdjoint", x, y);
  }

  private add(product: "apply" | "applyAdjoint", x: Vec, y: Vec): void {
    const [first, ...rest] = this.terms;
    const part = y.space.create();
    first[product](x, y);
    for (const term of rest) {
      term[product](x, part);
      y.space.set(y, [1, y], [1, part]);
    }
    y.space.recycle(part);
  }
}

/** A matrix is held in native memory as it was; anything else is the caller's own object. */
interface Operand {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
  readonly name: string;
  readonly handle?: Handle;
  readonly given?: unknown;
}

/** A sum or a product of operators. */
export class CompositeOperator<F extends Field = "real"> extends BuiltOperator<F> {
  static {
    shareable(CompositeOperator);
  }

  private readonly kind: "sum" | "product";
  private readonly operands: readonly Operand[];

  /** @internal */
  constructor(kind: "sum" | "product", operands: readonly Operand[]) {
    const field = operands.reduce<Field>((widest, operand) => wider(widest, operand.field), "real");
    super({ rows: operands[0].rows, cols: operands[operands.length - 1].cols, field });
    this.kind = kind;
    this.operands = operands;
  }

  /** @internal */
  bind(scope: Scope): LinearMap {
    const maps = this.operands.map((operand) =>
      operand.handle
        ? new NativeMap(scope.retain(operand.handle), operand)
        : bindOperator(scope, operand.given, operand.name, operand.rows).map,
    );
    return this.kind === "sum" ? new SumMap(maps) : maps.reduce((outer, inner) => compose(outer, inner));
  }

  /** Lets go of its matrices now rather than at a garbage collection. A solve that is using it goes on. */
  dispose(): void {
    for (const { handle } of this.operands) if (handle) runtime.release(handle);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** A scalar or a bare function is `order` × `order`. */
function hold(given: unknown, name: string, order: number): Operand {
  return Scope.run((scope) => {
    const value = isScalar(given)
      ? scope.use(scope.use(SparseMatrix.identity(order)).times(given as Complex))
      : given;
    if (value instanceof SparseMatrix || mathjsColumns(value)) {
      const { rows, cols, field, handle } = toSparse(value, name);
      return { rows, cols, field, name, handle: runtime.retain(handle) };
    }
    if (isMatrixLike(value)) {
      const { rows, cols, field, data } = finiteColumns(value, name);
      return { rows, cols, field, name, handle: matrices.dense(rows, cols, data, PARTS[field]) };
    }
    const { rows, cols, field } = bindOperator(scope, value, name, order).map;
    return { rows, cols, field, name, given };
  });
}

function composite(kind: "sum" | "product", given: readonly unknown[]): CompositeOperator<Field> {
  const nameOf = (k: number): string => `${kind === "sum" ? "terms" : "factors"}[${k}]`;
  const sized = given.map((value, k) =>
    isScalar(value) || typeof value === "function" ? undefined : hold(value, nameOf(k), 0),
  );
  const first = sized.find((operand) => operand);
  if (!first) {
    throw new KrylovError(
      "invalid-argument",
      `A ${kind} needs a matrix or a { rows, cols, apply } to give it a size.`,
    );
  }
  let order = first.rows;
  const operands = given.map((value, k) => {
    const operand = sized[k] ?? hold(value, nameOf(k), order);
    if (operand.rows !== order || (kind === "sum" && operand.cols !== first.cols)) {
      const wanted = kind === "sum" ? `be ${order} × ${first.cols}` : `have ${order} rows`;
      throw new KrylovError(
        "dimension-mismatch",
        `${operand.name} is ${operand.rows} × ${operand.cols}, but must ${wanted}.`,
      );
    }
    if (kind === "product") order = operand.cols;
    return operand;
  });
  return new CompositeOperator(kind, operands);
}

type Operands = (OperatorLike | number | Complex)[];

type Widest<List> = List extends readonly [infer First, ...infer Rest]
  ? Wider<First extends Complex ? "complex" : FieldOf<First>, Widest<Rest>>
  : List extends readonly []
    ? "real"
    : Field;

/** A + B + …, for matrices and operators of one shape. A scalar stands for that multiple of the identity. */
export function operatorSum<const List extends Operands>(...terms: List): CompositeOperator<Widest<List>>;
export function operatorSum(...terms: unknown[]): CompositeOperator<Field> {
  return composite("sum", terms);
}

/** A B …, for matrices, operators and scalars. With thin factors, a term of low rank costs only their entries. */
export function operatorProduct<const List extends Operands>(
  ...factors: List
): CompositeOperator<Widest<List>>;
export function operatorProduct(...factors: unknown[]): CompositeOperator<Field> {
  return composite("product", factors);
}
