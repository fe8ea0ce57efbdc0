import type { Complex } from "../matrix/vectors.js";

/** The unit roundoff of double and of single precision. */
export const ROUNDOFF = 2 ** -53;
export const SINGLE_ROUNDOFF = 2 ** -24;

/** √(a² + b²) for any finite a and b; several times as fast as Math.hypot. */
export function hypot(a: number, b: number): number {
  const square = a * a + b * b;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(a, b);
}

/** A power of two near `size`, which has a finite inverse. Scaling by it rounds nothing. */
export function powerOfTwoNear(size: number): number {
  return 2 ** Math.min(Math.max(Math.round(Math.log2(size)), -1022), 1022);
}

/** A coefficient of a recurrence: complex, and real when `im` is 0. */
export class Scalar implements Complex {
  constructor(
    readonly re: number,
    readonly im = 0,
  ) {}

  static of(value: number | Complex): Scalar {
    return typeof value === "number" ? new Scalar(value) : new Scalar(value.re, value.im);
  }

  get abs(): number {
    return hypot(this.re, this.im);
  }

  get conj(): Scalar {
    return new Scalar(this.re, -this.im);
  }

  get neg(): Scalar {
    return new Scalar(-this.re, -this.im);
  }

  plus(other: number | Complex): Scalar {
    const { re, im } = Scalar.of(other);
    return new Scalar(this.re + re, this.im + im);
  }

  minus(other: number | Complex): Scalar {
    return this.plus(Scalar.of(other).neg);
  }

  times(other: number | Complex): Scalar {
    const { re, im } = Scalar.of(other);
    return new Scalar(this.re * re - this.im * im, this.re * im + this.im * re);
  }

  over(other: number | Complex): Scalar {
    const { re, im } = Scalar.of(other);
    if (im === 0) return new Scalar(this.re / re, this.im / re);
    const length = hypot(re, im);
    return this.times(new Scalar(re / length, -im / length)).over(length);
  }
}
