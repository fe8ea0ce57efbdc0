import { invalid } from "../checks.js";
import { LinearMap } from "../core/linear-map.js";
import { type BoundOperator, bindOperator } from "../core/operator.js";
import type { Scope } from "../core/scope.js";
import { Space, type SpaceMaker, type Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { type Field, PARTS, packFinite, unpack, type Vector } from "../matrix/vectors.js";

/** x with F(x). `norm` is ‖F(x)‖, or Infinity where F has no finite value. */
export interface Point {
  readonly x: Vec;
  readonly F: Vec;
  norm: number;
}

/** Writes F(x) to y. */
export type Residual = (x: Vec, y: Vec) => void;

/** F(x) = 0 in a real space, and the one place where F is evaluated. */
export class NonlinearSystem {
  evaluations = 0;

  constructor(
    readonly space: Space,
    private readonly F: Residual,
  ) {}

  /** Writes F(x) to y. F never sees a NaN or an infinity: y is then not finite either. */
  apply(x: Vec, y: Vec, finite = this.space.isFinite(x)): void {
    if (finite) {
      this.evaluations++;
      this.F(x, y);
    } else this.space.set(y, [1, x]);
  }

  /** The point at `x`, which it takes over. */
  evaluate(x: Vec): Point {
    const F = this.space.create();
    this.apply(x, F);
    const norm = this.space.norm(F);
    return { x, F, norm: Number.isNaN(norm) ? Infinity : norm };
  }

  /** The point at `from.x + length × step`. */
  trial(from: Point, step: Vec, length = 1): Point {
    return this.evaluate(this.space.sum([1, from.x], [length, step]));
  }

  discard({ x, F }: Point): void {
    this.space.recycle(x);
    this.space.recycle(F);
  }
}

export function copyOf({ x, F, norm }: Point): Point {
  return { x: x.space.copy(x), F: F.space.copy(F), norm };
}

export function assign(to: Point, from: Point): void {
  if (to === from) return;
  to.x.space.set(to.x, [1, from.x]);
  to.F.space.set(to.F, [1, from.F]);
  to.norm = from.norm;
}

/**
 * A caller's unknowns. Complex and quaternion ones are held as their real parts, since F need not be
 * differentiable in any stronger sense.
 */
export class Unknowns {
  readonly space: Space;
  readonly field: Field;
  readonly start: Vec;
  /** The space of the caller's own vectors. */
  private readonly own: Space;

  constructor(scope: Scope, x0: unknown, makeSpace: SpaceMaker = (...args) => new Space(...args)) {
    const { field, length, data } = packFinite(x0, "x0");
    this.field = field;
    this.space = makeSpace(scope, length * PARTS[field], "real");
    this.own = field === "real" ? this.space : makeSpace(scope, length, field);
    this.start = this.space.load({ field: "real", length: data.length, data });
  }

  export(x: Vec): Vector {
    return unpack(this.space.store(x), this.field);
  }

  /** Reads a caller's F. */
  residual(F: unknown, name: string): Residual {
    if (typeof (F as { apply?: unknown } | undefined)?.apply !== "function") {
      throw invalid(name, "a function (x, y) => void that writes its value to y, or returns it", F);
    }
    const { map } = this.bind(this.space.scope, F, name);
    return (x, y) => map.apply(x, y);
  }

  /** Reads a square operator on the unknowns. `sparse` is in the caller's field. */
  bind(scope: Scope, given: unknown, name: string): BoundOperator {
    const { own } = this;
    const bound = bindOperator(scope, given, name, own.length);
    const { rows, cols, field } = bound.map;
    if (rows !== own.length || cols !== own.length) {
      throw new KrylovError(
        "dimension-mismatch",
        `${name} is ${rows} × ${cols}, but x0 has ${own.length} entries.`,
      );
    }
    if (PARTS[field] > own.parts) {
      throw new KrylovError(
        "invalid-argument",
        `${name} is ${field}, but x0 is ${own.field}. Pass x0 as a ${field} vector.`,
      );
    }
    return own === this.space ? bound : { ...bound, map: new RealForm(bound.map, own) };
  }
}

/** A complex or quaternion map, as it acts on the real parts. */
class RealForm extends LinearMap {
  constructor(
    private readonly map: LinearMap,
    private readonly own: Space,
  ) {
    super(own.length * own.parts, own.length * own.parts, "real", false);
  }

  apply(x: Vec, y: Vec): void {
    this.run("apply", x, y);
  }

  applyAdjoint(x: Vec, y: Vec): void {
    this.run("applyAdjoint", x, y);
  }

  private run(product: "apply" | "applyAdjoint", x: Vec, y: Vec): void {
    const { own } = this;
    own.temporarily(() => {
      const image = own.create();
      this.map[product](own.load({ field: own.field, length: own.length, data: x.space.store(x) }), image);
      y.space.load({ field: "real", length: this.rows, data: own.store(image) }, y);
    });
  }
}
