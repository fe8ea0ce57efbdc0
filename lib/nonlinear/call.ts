import { type Checks, readOptions } from "../checks.js";
import type { Operator } from "../core/operator.js";
import { Scope } from "../core/scope.js";
import type { SpaceMaker } from "../core/space.js";
import type { FieldOf, VectorLike } from "../matrix/vectors.js";
import { NonlinearFrame, type NonlinearSettings } from "./frame.js";
import { NonlinearSystem, type Residual, Unknowns } from "./system.js";

/** F, which writes F(x) to y or returns it, for unknowns like the start X. */
export type NonlinearFunction<X extends VectorLike = Float64Array> = Operator<FieldOf<X>>;

/** One call of a nonlinear solver, with its arguments checked. */
export interface Call<Settings> {
  readonly settings: Settings;
  readonly unknowns: Unknowns;
  /** Evaluates F at the start and returns the frame to iterate in. */
  begin(F: Residual): NonlinearFrame;
}

export function runCall<Settings extends NonlinearSettings, Result>(
  name: string,
  checks: Checks<Settings>,
  x0: unknown,
  options: unknown,
  work: (call: Call<Settings>) => Result,
): Result {
  return runChecked(name, readOptions(checks, options, name), x0, work);
}

export function runChecked<Settings extends NonlinearSettings, Result>(
  name: string,
  settings: Settings,
  x0: unknown,
  work: (call: Call<Settings>) => Result,
  makeSpace?: SpaceMaker,
): Result {
  const started = performance.now();
  return Scope.run((scope) => {
    const unknowns = new Unknowns(scope, x0, makeSpace);
    const begin = (F: Residual): NonlinearFrame => {
      const system = new NonlinearSystem(unknowns.space, F);
      const start = system.evaluate(unknowns.space.copy(unknowns.start));
      const frame = new NonlinearFrame(system, start, settings, (x) => unknowns.export(x), started);
      frame.methods.push(name);
      return frame;
    };
    return work({ settings, unknowns, begin });
  }, settings.threads);
}
