import { invalid, isObject } from "../checks.js";
import { KrylovError } from "../errors.js";
import {
  allocate,
  type Field,
  isVectorLike,
  PARTS,
  type Packed,
  pack,
  requireLength,
  unpack,
  type Vector,
  widen,
} from "../matrix/vectors.js";
import { LinearMap } from "./linear-map.js";
import type { Vec } from "./space.js";

/** Writes A x into `y`, which starts as zeros, or returns it. `x` is the callback's to keep or change. */
export type OperatorFunction<F extends Field = Field> = { call(x: Vector<F>, y: Vector<F>): unknown }["call"];

export interface Callbacks {
  readonly apply: OperatorFunction;
  readonly applyAdjoint?: OperatorFunction | undefined;
}

/** A caller's functions. They see only JavaScript's own arrays, so they can do the solver no harm. */
export class CallbackMap extends LinearMap {
  private output: Float64Array = new Float64Array(0);

  /** With `declared`, the functions take only `field`, and wider vectors go through them in pieces. */
  constructor(
    private readonly callbacks: Callbacks,
    private readonly name: string,
    { rows, cols, field }: { rows: number; cols: number; field: Field },
    private readonly declared: boolean,
  ) {
    super(rows, cols, field, false);
  }

  apply(x: Vec, y: Vec): void {
    this.run(this.callbacks.apply, x, y);
  }

  applyAdjoint(x: Vec, y: Vec): void {
    if (!this.callbacks.applyAdjoint) {
      const advice =
        "Pass { rows, cols, apply, applyAdjoint }, or use a method that needs none, such as gmres.";
      throw new KrylovError(
        "unsupported",
        `This method needs products with the adjoint of ${this.name}. ${advice}`,
      );
    }
    this.run(this.callbacks.applyAdjoint, x, y);
  }

  private run(f: OperatorFunction, x: Vec, y: Vec): void {
    const { field, length, parts } = y.space;
    const input = x.space.store(x);
    if (!this.declared || this.field === field) {
      y.space.load(this.call(f, input, field, length), y);
      return;
    }
    // A vector is a sum of narrower ones times units on the right, which the operator leaves alone.
    const width = PARTS[this.field];
    const data = allocate(length * parts);
    for (let first = 0; first < parts; first += width) {
      const place = (k: number): number => Math.floor(k / width) * parts + first + (k % width);
      const piece = allocate(x.space.length * width).map((_, k) => input[place(k)]);
      widen(this.call(f, piece, this.field, length), this.field).forEach((value, k) => {
        data[place(k)] = value;
      });
    }
    y.space.load({ field, length, data }, y);
  }

  private call(f: OperatorFunction, input: Float64Array, field: Field, length: number): Packed {
    const size = length * PARTS[field];
    this.output = this.output.length === size ? this.output.fill(0) : allocate(size);
    const y = unpack(this.output, field);
    const returned = f.call(this.callbacks, unpack(input, field), y);
    if (isObject(returned) && typeof returned.then === "function") {
      throw new KrylovError(
        "invalid-argument",
        `${this.name} returned a promise. Use "krylov/promises" for asynchronous callbacks.`,
      );
    }
    const name = `The result of ${this.name}`;
    // A function of x alone cannot have written to y, whose zeros would pass for a root.
    if (f.length === 1 && !isVectorLike(returned) && this.output.every((part) => part === 0))
      throw invalid(name, `a vector, such as an array, since ${this.name} takes no y to write to`, returned);
    const result = pack(isVectorLike(returned) ? returned : y, name);
    requireLength(result, length, name, `must have ${length}`);
    if (PARTS[result.field] > PARTS[field]) {
      throw new KrylovError(
        "invalid-argument",
        `${name} is ${result.field}, but its argument is ${field}. Declare its field, or pass a ${result.field} b.`,
      );
    }
    return result;
  }
}
