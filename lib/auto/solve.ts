import { isObject, oneOf, readOptions } from "../checks.js";
import { Frame } from "../core/frame.js";
import { SOLVER_CHECKS } from "../core/options.js";
import type { Preconditioning } from "../core/preconditioner.js";
import type { SolveResult } from "../core/result.js";
import { Scope } from "../core/scope.js";
import { LinearSystem } from "../core/system.js";
import { KrylovError } from "../errors.js";
import { precondition } from "../preconditioners/catalogue.js";
import type { LinearSolver } from "../solvers/define.js";
import { GMRES } from "../solvers/gmres.js";
import * as solvers from "../solvers/index.js";

export type MethodName = keyof typeof solvers;

export interface SolveOptions {
  /** Naming a method turns the automatic choices off: the call is then that method's own. */
  method?: MethodName;
}

const methodName = oneOf(Object.keys(solvers) as MethodName[]);

function choosePreconditioner(system: LinearSystem, side: "left" | "right" | "split"): Preconditioning {
  try {
    return precondition(system, system.A.sparse ? "ilu0" : "none", side);
  } catch (error) {
    if (error instanceof KrylovError && error.code === "zero-pivot") return { name: "none" };
    throw error;
  }
}

function solveAny(A: never, b: never, options?: unknown): SolveResult {
  const started = performance.now();
  const { method, ...rest } = isObject(options) ? options : { method: undefined };
  if (method !== undefined) return solvers[methodName(method, "method")](A, b, rest);
  const settings = readOptions(SOLVER_CHECKS, isObject(options) ? rest : options, "solve");
  return Scope.run((scope) => {
    const system = LinearSystem.from(scope, A, b);
    const { preconditioner, side } = settings;
    const preconditioning =
      preconditioner === undefined
        ? choosePreconditioner(system, side)
        : precondition(system, preconditioner, side);
    const frame = new Frame(system, settings, started);
    const stop = frame.run(GMRES, settings, preconditioning);
    const mayLengthen = stop.status === "stagnated" && !("restart" in rest);
    return frame.finish(
      mayLengthen ? frame.run(GMRES, { ...settings, restart: 300 }, preconditioning) : stop,
    );
  }, settings.threads);
}

/** Solves A x = b, choosing the method and the preconditioner. */
export const solve = solveAny as LinearSolver<SolveOptions>;
