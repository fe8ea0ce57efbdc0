import type { Method } from "./method.js";
import type { Settings } from "./options.js";
import type { Sides } from "./preconditioner.js";
import type { Space } from "./space.js";
import type { LinearSystem } from "./system.js";

/** The most that one cycle in single precision is asked to reduce the residual by. */
export const SINGLE_REDUCTION = 1e-5;

/** A longer cycle asks for more accuracy than the shortcuts have. */
export const LONGEST_FAST_CYCLE = 100;

/** Whether a basis no longer fits a cache, so that the time follows the bytes that are read. */
export function isLarge({ dimension, parts }: Space): boolean {
  return 8 * dimension * parts > 2 ** 20;
}

/** Whether a method's cycles should begin in single precision. */
export function startsInSingle(
  system: LinearSystem,
  sides: Sides,
  method: Method,
  settings: Settings,
): boolean {
  const { space, A } = system;
  if (settings.precision === "double" || space.field === "quaternion" || !method.restarts) return false;
  if (settings.precision === "auto") {
    const native = [A.map, sides.left, sides.right].every((map) => map?.native ?? true);
    const suits = settings.restart <= LONGEST_FAST_CYCLE && settings.orthogonalization === "auto";
    if (!native || !isLarge(space) || !suits) return false;
  }
  return Math.abs(Math.log2(A.normBound?.() ?? 1)) < 60;
}

/** Whether a cycle in single precision achieved nearly all of the reduction that it believed it had. */
export function keptPace(believed: number, achieved: number): boolean {
  return achieved < 1 && achieved <= Math.max(believed, SINGLE_REDUCTION) ** 0.9;
}
