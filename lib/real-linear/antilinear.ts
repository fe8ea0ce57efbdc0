import { invalid, isObject } from "../checks.js";
import { LinearMap } from "../core/linear-map.js";
import { type BoundOperator, bindOperator } from "../core/operator.js";
import { Scalar } from "../core/scalar.js";
import type { Scope } from "../core/scope.js";
import { type Measured, Space, type Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { ComplexArray, type Packed, packFinite, requireLength, widen } from "../matrix/vectors.js";
import { conjugated } from "../solvers/conjugate-lanczos.js";

/** z → κ z + M conj(z), which is linear over the real numbers only. */
export class RealLinearMap extends LinearMap {
  constructor(
    private readonly M: LinearMap,
    private readonly kappa = new Scalar(0),
  ) {
    super(M.rows, M.cols, "complex", false);
  }

  apply(z: Vec, y: Vec): void {
    this.applyAndDots(z, y, []);
  }

  override applyAndDots(z: Vec, y: Vec, against: readonly Vec[]): Measured {
    const { M, kappa } = this;
    const mirror = conjugated(z);
    const measured = M.applyAndDots(mirror, y, kappa.abs === 0 ? against : []);
    z.space.recycle(mirror);
    if (kappa.abs === 0) return measured;
    return y.space.combine(y, [y, z], [1, 0, kappa.re, kappa.im], against);
  }

  applyAdjoint(): void {
    throw new KrylovError("unsupported", "A real-linear operator has no complex adjoint.");
  }
}

export function complexScalar(value: unknown, name: string): Scalar {
  const { re, im } = isObject(value) ? value : { re: value, im: 0 };
  if (Number.isFinite(re) && Number.isFinite(im)) return new Scalar(re as number, im as number);
  throw invalid(name, "a finite number or { re, im }", value);
}

function refuseQuaternions({ field }: { field: string }, caller: string): void {
  if (field !== "quaternion") return;
  throw new KrylovError("unsupported", `${caller} takes real or complex data, not quaternions.`);
}

export function complexVector(given: unknown, name: string, caller: string): ComplexArray {
  const packed = packFinite(given, name);
  refuseQuaternions(packed, caller);
  return new ComplexArray(widen(packed, "complex"));
}

/** Checks a caller's square M and its b, and returns M with the complex space that it acts on. */
export function bindAntilinear(
  scope: Scope,
  given: unknown,
  b: Packed | undefined,
  caller: string,
): { M: BoundOperator; space: Space } {
  if (!b && typeof given === "function") throw invalid("M", "a matrix or { rows, cols, apply }", given);
  const M = bindOperator(scope, given, "M", b?.length ?? 0);
  const { rows, cols } = M.map;
  if (rows !== cols) {
    throw new KrylovError(
      "dimension-mismatch",
      `${caller} needs a square matrix, but M is ${rows} × ${cols}.`,
    );
  }
  refuseQuaternions(M.map, caller);
  if (b) {
    refuseQuaternions(b, caller);
    requireLength(b, rows, "b", `M has ${rows} rows`);
  }
  return { M, space: new Space(scope, rows, "complex") };
}

/** The c = ±1 for which Mᵀ = c M, judged from two random vectors; 0 if there is none. */
export function transposeSign(space: Space, M: LinearMap): number {
  return space.temporarily(() => {
    const [u, v] = [space.random(1), space.random(2)];
    const [Mu, Mv] = [M.times(conjugated(u)), M.times(conjugated(v))];
    const [forth, back] = [space.dot(u, Mv), space.dot(v, Mu)];
    const rounding = 1e-12 * Math.max(space.norm(Mu), space.norm(Mv));
    return [1, -1].find((c) => forth.minus(back.times(c)).abs <= rounding) ?? 0;
  });
}
