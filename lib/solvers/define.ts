import { createFrame } from "../analysis/analysing-frame.js";
import { type Checks, readOptions } from "../checks.js";
import type { Method } from "../core/method.js";
import type { OperatorLike } from "../core/operator.js";
import { type Settings, SOLVER_CHECKS, type SolverOptions } from "../core/options.js";
import type { Preconditioning } from "../core/preconditioner.js";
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

/** Solves a checked and preconditioned system. `started` is when the caller's call began. */
export type Driver<Own> = (
  system: LinearSystem,
  settings: Settings & Own,
  preconditioning: Preconditioning,
  started: number,
) => SolveResult;

/** The public function of a solver with these options of its own, whose public form is `Options`. */
export function defineDriver<Options, Own, Extra>(
  name: string,
  own: Checks<Own>,
  drive: Driver<Own>,
): LinearSolver<Options, Extra> {
  const checks = { ...SOLVER_CHECKS, ...own } as Checks<Settings & Own>;
  const solver = (A: unknown, b: unknown, options?: unknown): SolveResult => {
    const started = performance.now();
    const settings = readOptions(checks, options, name);
    return Scope.run((scope) => {
      const system = LinearSystem.from(scope, A, b);
      return drive(system, settings, precondition(system, settings.preconditioner, settings.side), started);
    }, settings.threads);
  };
  return Object.defineProperty(solver, "name", { value: name }) as LinearSolver<Options, Extra>;
}

/** The public function of a method. `Extra` is what its cycle's `extras` add to the result. */
export function defineSolver<Options = unknown, Own = unknown, Extra = unknown>(
  method: Method<Own>,
): LinearSolver<Options, Extra> {
  return defineDriver<Options, Own, Extra>(
    method.name,
    method.options,
    (system, settings, preconditioning, started) => {
      const frame = createFrame(system, settings, started);
      return frame.finish(frame.run(method, settings, preconditioning));
    },
  );
}
