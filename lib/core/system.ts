import { KrylovError } from "../errors.js";
import { type Packed, packFinite, requireLength, type Vector, wider } from "../matrix/vectors.js";
import { type BoundOperator, bindOperator } from "./operator.js";
import type { Settings } from "./options.js";
import { requireField } from "./preconditioner.js";
import type { Scope } from "./scope.js";
import { Space, type Vec } from "./space.js";

/** An approximate solution and the norm of its true residual. */
export interface Iterate {
  readonly x: Vec;
  readonly residualNorm: number;
}

/** A x = b in native memory, and the one place where a true residual is computed. */
export class LinearSystem {
  readonly bNorm: number;
  /** b and x are held times this power of two, which is 1 unless b lies at an end of the doubles' range. */
  readonly scale: number;
  readonly domain: Space;

  /** Takes over `b`. */
  constructor(
    readonly A: BoundOperator,
    readonly b: Vec,
  ) {
    const norm = b.space.norm(b);
    this.scale = norm > 2 ** 900 ? 2 ** -64 : norm > 0 && norm < 2 ** -900 ? 2 ** 128 : 1;
    this.bNorm = this.scale === 1 ? norm : b.space.set(b, [this.scale, b]);
    this.domain = b.space.related(A.map.cols);
  }

  /** Checks and copies a caller's arguments. */
  static from(scope: Scope, A: unknown, b: unknown): LinearSystem {
    const right = packFinite(b, "b");
    const operator = bindOperator(scope, A, "A", right.length);
    const { rows, field } = operator.map;
    requireLength(right, rows, "b", `A has ${rows} rows`);
    return new LinearSystem(operator, new Space(scope, rows, wider(field, right.field)).load(right));
  }

  /** The system of the same b, shared, with another operator of the same shape. */
  withOperator(A: BoundOperator): LinearSystem {
    return Object.assign(Object.create(LinearSystem.prototype), this, { A });
  }

  get space(): Space {
    return this.b.space;
  }

  /** The residual norm that counts as converged. */
  tolerance({ rtol, atol }: Pick<Settings, "rtol" | "atol">): number {
    return Math.max(rtol * this.bNorm, atol * this.scale);
  }

  relative(residualNorm: number): number {
    return residualNorm === 0 ? 0 : residualNorm / this.bNorm;
  }

  /** The first iterate, with its residual written to `r`. A zero b has the solution zero whatever x0 is. */
  start(x0: Packed | undefined, r: Vec): Iterate {
    const { domain } = this;
    if (x0) {
      requireLength(x0, domain.length, "x0", `A has ${domain.length} columns`);
      requireField(x0.field, domain, "x0");
    }
    if (!x0 || this.bNorm === 0) return { x: domain.zeros(), residualNorm: this.space.set(r, [1, this.b]) };
    const x = domain.load(x0);
    if (this.scale !== 1 && !Number.isFinite(domain.set(x, [this.scale, x]))) {
      throw new KrylovError("invalid-argument", "x0 is too large for so small a b. Leave it out.");
    }
    return this.evaluate(x, r);
  }

  /** Writes b − A x to `r`, for x as it would be returned. */
  evaluate(x: Vec, r: Vec): Iterate {
    if (this.scale !== 1) {
      this.domain.set(x, [1 / this.scale, x]);
      this.domain.set(x, [this.scale, x]);
    }
    const finite = this.domain.isFinite(x);
    return { x, residualNorm: finite ? this.A.map.residual(this.b, x, r) : Number.NaN };
  }

  /** `x` as the caller gets it. */
  export(x: Vec): Vector {
    return this.domain.toVector(this.scale === 1 ? x : this.domain.copy(x, 1 / this.scale));
  }
}
