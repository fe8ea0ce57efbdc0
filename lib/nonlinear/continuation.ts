// Strigberger, Baruzzi, Habashi and Fortin, "Some Special Purpose Preconditioners for Conjugate
// Gradient-like Methods Applied to CFD".
import {
  boolean,
  type Checks,
  callback,
  finiteNumber,
  integer,
  invalid,
  optional,
  withDefault,
} from "../checks.js";
import { KrylovError, unlessAborted } from "../errors.js";
import type { Field, FieldOf, RealVectorLike, Vector, VectorLike } from "../matrix/vectors.js";
import { type Call, runCall } from "./call.js";
import type { Jacobians } from "./newton/jacobian.js";
import {
  LINE_SEARCH_CHECKS,
  type LineSearchOptions,
  type LineSearchSettings,
  type NewtonOptions,
} from "./newton/options.js";
import { NewtonStrategy } from "./newton/strategy.js";
import { explain, type NonlinearResult, type NonlinearStatus } from "./result.js";
import { filled, largestMagnitude, realVector } from "./support/entrywise.js";
import type { Residual } from "./system.js";

export interface ContinuationOptions {
  /** One of the parameters. Those after it keep the preconditioner that was last built for it. */
  freezeAfter?: number;
  /** Beyond `freezeAfter`, go on building preconditioners at the new x, but for that parameter. Default false. */
  rebuildFrozen?: boolean;
  /** How often in all a parameter step that fails may be halved. Default 10. */
  maxBisections?: number;
}

/** The solve for one parameter. */
export interface ContinuationStage {
  parameter: number;
  status: NonlinearStatus;
  iterations: number;
  innerIterations: number;
  residualNorm: number;
  /** ‖M⁻¹ 1‖∞, which is huge for an unstable incomplete factorisation. */
  preconditionerGrowth: number | undefined;
}

export interface ContinuationResult<F extends Field = Field> extends NonlinearResult<F> {
  /** The parameter that x and its residual belong to: after a failure, the last that was solved for. */
  parameter: number;
  stages: ContinuationStage[];
}

interface Settings extends LineSearchSettings {
  freezeAfter: number | undefined;
  rebuildFrozen: boolean;
  maxBisections: number;
}

const CHECKS: Checks<Settings> = {
  ...LINE_SEARCH_CHECKS,
  freezeAfter: optional(finiteNumber),
  rebuildFrozen: withDefault(false, boolean),
  maxBisections: withDefault(10, integer(0)),
};

class Continuation {
  private readonly strategy: NewtonStrategy;
  private readonly F: Residual;
  private readonly stages: ContinuationStage[] = [];
  private readonly results: Omit<NonlinearResult, "x">[] = [];
  private parameter = 0;
  /** The parameter that preconditioners are built for, once it no longer follows. */
  private held: number | undefined;

  constructor(
    private readonly call: Call<Settings>,
    F: (...args: unknown[]) => unknown,
  ) {
    const { unknowns, settings } = call;
    const { jacobian, preconditionerAt } = settings;
    this.F = unknowns.residual((x: Vector, y: Vector) => F(x, y, this.parameter), "F");
    this.strategy = new NewtonStrategy(unknowns, {
      ...settings,
      jacobian: jacobian && ((x) => jacobian(x, this.parameter)),
      preconditionerAt: preconditionerAt && ((x) => preconditionerAt(x, this.held ?? this.parameter)),
    });
    this.strategy.jacobians = this.withHeldEntries(this.strategy.jacobians);
  }

  run(parameters: readonly number[]): ContinuationResult {
    const { settings } = this.call;
    const waiting = parameters.toReversed();
    let solved: { parameter: number; result: NonlinearResult } | undefined;
    for (let bisections = 0; ; ) {
      const parameter = waiting[waiting.length - 1];
      const mayBisect = solved !== undefined && bisections < settings.maxBisections;
      const [result, final] = this.solve(parameter, settings.fallback && !mayBisect);
      if (result.converged) {
        solved = { parameter, result };
        waiting.pop();
        if (waiting.length === 0) return this.finish(result, solved);
        if (parameter === settings.freezeAfter) this.freeze(parameter);
      } else if (solved && mayBisect && !final) {
        bisections++;
        waiting.push((solved.parameter + parameter) / 2);
      } else return this.finish(result, solved ?? { parameter, result });
    }
  }

  private freeze(parameter: number): void {
    this.held = parameter;
    this.strategy.preconditioner.frozen = !this.call.settings.rebuildFrozen;
  }

  /** Also says whether a shorter parameter step would end in the same way. */
  private solve(parameter: number, fallback: boolean): [NonlinearResult, boolean] {
    const { call, strategy } = this;
    const { space, start } = call.unknowns;
    this.parameter = parameter;
    return space.temporarily(() => {
      const frame = call.begin(this.F);
      const ending = strategy.runLineSearch(frame, call.settings, fallback);
      const result = frame.describe(ending, strategy.preconditioner);
      if (result.converged) space.set(start, [1, frame.current.x]);
      const { x: _, ...summary } = result;
      const { status, iterations, innerIterations, residualNorm } = summary;
      const image = strategy.preconditioner.map?.times(filled(space, 1));
      const preconditionerGrowth = image && largestMagnitude(image);
      this.stages.push({
        parameter,
        status,
        iterations,
        innerIterations,
        residualNorm,
        preconditionerGrowth,
      });
      this.results.push(summary);
      return [result, ending.final === true && status !== "non-finite" && status !== "max-iterations"];
    });
  }

  private withHeldEntries(jacobians: Jacobians): Jacobians {
    return (scope, system, at, reach) => {
      const J = jacobians(scope, system, at, reach);
      const { held, parameter } = this;
      const own = J?.entries;
      if (!J || !own || held === undefined) return J;
      const entries: typeof own = () => {
        this.parameter = held;
        const matrix = jacobians(scope, system, system.evaluate(at.x), reach)?.entries?.();
        this.parameter = parameter;
        return matrix ?? own();
      };
      return { ...J, entries };
    };
  }

  private finish(
    last: NonlinearResult,
    reached: { parameter: number; result: NonlinearResult },
  ): ContinuationResult {
    const { results, stages } = this;
    const total = (count: "iterations" | "innerIterations" | "evaluations"): number =>
      results.reduce((sum, result) => sum + result[count], 0);
    const { x, residualNorm, relativeResidual } = reached.result;
    const iterations = total("iterations");
    const where = reached.result === last ? "" : ` x is the solution for the parameter ${reached.parameter}.`;
    return unlessAborted(
      {
        ...last,
        x,
        residualNorm,
        relativeResidual,
        message: last.converged
          ? explain(last, iterations, residualNorm)
          : `At the parameter ${this.parameter}: ${where ? last.message.replace(/; x is the best.*/, ".") : last.message}${where}`,
        iterations,
        innerIterations: total("innerIterations"),
        evaluations: total("evaluations"),
        history: results.flatMap(({ history }, k) => history.slice(k === 0 ? 0 : 1)),
        steps: results.flatMap(({ steps }) => steps),
        parameter: reached.parameter,
        stages,
      },
      this.call.settings.signal,
    );
  }
}

/**
 * Solves F(x, p) = 0 by Newton-GMRES for each parameter p in turn, each from the solution before.
 * F is called as F(x, y, p), and `jacobian` and `preconditionerAt` as (x, p).
 */
export function continuation<X extends VectorLike>(
  F: (x: Vector<FieldOf<X>>, y: Vector<FieldOf<X>>, parameter: number) => unknown,
  x0: X,
  parameters: RealVectorLike,
  options?: NewtonOptions<FieldOf<X>, [parameter: number]> & LineSearchOptions & ContinuationOptions,
): ContinuationResult<FieldOf<X>>;
export function continuation(
  F: unknown,
  x0: unknown,
  parameters: unknown,
  options?: unknown,
): ContinuationResult {
  return runCall("continuation", CHECKS, x0, options, (call) => {
    const list = Array.from(realVector(parameters, "parameters").data);
    if (list.length === 0)
      throw new KrylovError("invalid-argument", "parameters is empty. List at least one.");
    const { freezeAfter } = call.settings;
    if (freezeAfter !== undefined && !list.includes(freezeAfter))
      throw invalid("freezeAfter", "one of the parameters", freezeAfter);
    return new Continuation(call, callback<(...args: unknown[]) => unknown>()(F, "F")).run(list);
  });
}
