import { readOptions } from "../../checks.js";
import { Frame } from "../../core/frame.js";
import type { LinearMap } from "../../core/linear-map.js";
import type { Monitor } from "../../core/monitor.js";
import { type IterationSettings, SOLVER_CHECKS, type SolverOptions } from "../../core/options.js";
import type { Status } from "../../core/result.js";
import { Scope } from "../../core/scope.js";
import { Space, type Vec } from "../../core/space.js";
import { LinearSystem } from "../../core/system.js";
import { pack } from "../../matrix/vectors.js";
import { GMRES } from "../../solvers/gmres.js";

export interface LinearSolution {
  readonly x: Vec;
  readonly iterations: number;
  readonly relativeResidual: number;
  readonly status: Status;
}

/** The outer iteration whose time limit and signal an inner one obeys. */
export interface Outer {
  readonly monitor: Monitor;
  readonly settings: IterationSettings;
}

/** Solves A x = b from zero by GMRES, to a true residual, inside an outer iteration. */
export function solveLinear(
  outer: Outer,
  A: LinearMap,
  b: Vec,
  M: LinearMap | undefined,
  options: Pick<SolverOptions, "rtol" | "restart" | "maxIterations">,
): LinearSolution {
  const { timeLimit, signal } = outer.settings;
  const settings = readOptions(
    SOLVER_CHECKS,
    { ...options, timeLimit, signal, precision: "double" },
    "gmres",
  );
  return Scope.run((scope) => {
    const system = new LinearSystem({ map: A }, new Space(scope, b.space.length, b.space.field).copy(b));
    const frame = new Frame(system, settings, outer.monitor.started);
    const stop = frame.run(GMRES, settings, { name: "inner", right: M });
    // The outer iteration sees the signal too, and throws with its own result.
    const { x, iterations, relativeResidual } = frame.finish(
      stop.status === "aborted" ? { status: "time-limit" } : stop,
    );
    return { x: b.space.load(pack(x, "x")), iterations, relativeResidual, status: stop.status };
  });
}
