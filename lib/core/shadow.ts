import type { Context, Cycle } from "./method.js";
import { ROUNDOFF, type Scalar } from "./scalar.js";
import type { Vec } from "./space.js";

/** Whether an inner product of vectors with these norms is lost in rounding, so that it cannot be divided by. */
export function vanishes(product: Scalar, norm: number, otherNorm: number): boolean {
  return product.abs <= ROUNDOFF * norm * otherNorm;
}

/**
 * The cycle of a method that builds on a shadow residual. That is the residual itself until the method
 * breaks down, and random from then on.
 */
export function withShadow({ space, monitor }: Context, iterate: (residual: Vec, shadow: Vec) => Vec): Cycle {
  let breakdowns = 0;
  return (residual) => {
    const correction = iterate(residual, breakdowns > 0 ? space.random(breakdowns) : space.copy(residual));
    if (monitor.failure?.status === "breakdown") breakdowns++;
    return correction;
  };
}
