import { allocate, type Vector } from "../matrix/vectors.js";

export const MODULUS = 2 ** 31 - 1;

/** The next state of Park and Miller's generator, which lies between 0 and MODULUS. */
export const nextState = (state: number): number => (16807 * state) % MODULUS;

/** `scale` times numbers uniform in (−1/2, 1/2), the same on every call. */
export function noise(length: number, scale = 1): Vector<"real"> {
  let state = 1;
  return allocate(length).map(() => {
    state = nextState(state);
    return scale * (state / MODULUS - 0.5);
  });
}
