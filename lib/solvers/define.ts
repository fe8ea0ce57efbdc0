import { type Checks, readOptions } from "../checks.js";
import { Frame } from "../core/frame.js";
import type { Method } from "../core/method.js";
import type { OperatorLike } from "../core/operator.js";
import { type Settings, SOLVER_CHECKS, type SolverOptions } from "../core/options.js";
import type { SolveResult } from "../core/result.js";
import { Scope } from "../core/scope.js";
import { LinearSystem } from "../core/system.js";
import type { FieldOf, VectorLike, Wider } from "../matrix/vectors.js";
import { precondition } from "../preconditioners/catalogue.js";

/** The form of every linear solver. x comes back in the wider field of A and b. */
export type LinearSolver<Options = unknown, Extra = unknown> = <
  B extends VectorLike,
  A extends OperatorLike<FieldOf<B>>,
>(
  A: A,
  b: B,
  options?: SolverOptions<Wider<FieldOf<A>, FieldOf<B>>> & Options,
) => SolveResult<Wider<FieldOf<A>, FieldOf<B>>> & Extra;

/** The public function of a method. `Options` is the public form of the method's own options. */
export function defineSolver<Options = unknown, Own = unknown>(method: Method<Own>): LinearSolver<Options> {
  const checks = { ...SOLVER_CHECKS, ...method.options } as Checks<Settings & Own>;
  const solver = (A: unknown, b: unknown, options?: unknown): SolveResult => {
    const started = performance.now();
    const settings = readOptions(checks, options, method.name);
    return Scope.run((scope) => {
      const system = LinearSystem.from(scope, A, b);
      const preconditioning = precondition(system, settings.preconditioner, settings.side);
      const frame = new Frame(system, settings, started);
      return frame.finish(frame.run(method, settings, preconditioning));
    }, settings.threads);
  };
  return Object.defineProperty(solver, "name", { value: method.name }) as LinearSolver<Options>;
}
