// Lemieux, Tremblay, Thomas, Sedláček and Mysak, "Using the preconditioned Generalized Minimum RESidual
// (GMRES) method to solve the sea-ice momentum equation".

import {
  boolean,
  type Checks,
  callback,
  integerOrInfinity,
  invalid,
  isObject,
  numberWhere,
  oneOf,
  withDefault,
} from "../checks.js";
import type { BoundOperator, OperatorLike } from "../core/operator.js";
import type { Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import {
  type Field,
  type FieldOf,
  PARTS,
  pack,
  requireLength,
  type Vector,
  type VectorLike,
  widen,
} from "../matrix/vectors.js";
import type { Awaitable } from "./awaitable.js";
import { type Call, runCall } from "./call.js";
import {
  NONLINEAR_CHECKS,
  type NonlinearFrame,
  type NonlinearOptions,
  type NonlinearSettings,
  Patience,
} from "./frame.js";
import {
  ChangingPreconditioner,
  PRECONDITIONING_CHECKS,
  type PreconditioningOptions,
  type PreconditioningSettings,
} from "./preconditioning.js";
import type { Ending, NonlinearResult } from "./result.js";
import { Lease } from "./support/lease.js";
import { solveLinear } from "./support/linear-solve.js";

export interface PicardOptions<F extends Field = Field>
  extends NonlinearOptions<F>,
    PreconditioningOptions<F, [A: OperatorLike<F>]> {
  /** By what factor each pass reduces its linear residual; the last one repeats. Default: 10 rising to 80. */
  reductions?: number | readonly number[];
  /** Linearise at the mean of the last two iterates, which damps oscillations. Default true. */
  averaging?: boolean;
  /** GMRES steps between restarts. Default 30. */
  restart?: number;
  /** GMRES steps in one pass. Default 3,000. */
  maxInnerIterations?: number;
  /** Which iterate an unconverged solve returns. Default "best". */
  keep?: "best" | "last";
}

interface Settings extends NonlinearSettings, PreconditioningSettings {
  reductions: readonly number[];
  averaging: boolean;
  restart: number;
  maxInnerIterations: number;
  keep: "best" | "last";
}

const reduction = numberWhere("a number above 1", (factor) => factor > 1);

const CHECKS: Checks<Settings> = {
  ...NONLINEAR_CHECKS,
  ...PRECONDITIONING_CHECKS,
  reductions: withDefault([10, 20, 20, 30, 30, 30, 30, 40, 50, 80], (value, name) =>
    Array.isArray(value) && value.length > 0
      ? Array.from(value, (factor, k) => reduction(factor, `${name}[${k}]`))
      : [reduction(value, name)],
  ),
  averaging: withDefault(true, boolean),
  restart: withDefault(30, integerOrInfinity(1)),
  maxInnerIterations: withDefault(3000, integerOrInfinity(1)),
  keep: withDefault("best", oneOf(["best", "last"])),
};

const MOST_HALVINGS = 30;

class Picard {
  readonly frame: NonlinearFrame;
  readonly preconditioner: ChangingPreconditioner;
  private readonly lease: Lease;
  private readonly previous: Vec;
  /** A and b at the point where the residual was last evaluated; no A if it was not finite. */
  private latest: { given: unknown; A: BoundOperator } | undefined;
  private readonly b: Vec;

  constructor(
    private readonly call: Call<Settings>,
    private readonly linearize: (x: Vector) => unknown,
  ) {
    const { unknowns, settings } = call;
    const { preconditionerAt: at } = settings;
    this.lease = new Lease(unknowns.space.scope);
    this.previous = unknowns.space.copy(unknowns.start);
    this.b = unknowns.space.create();
    this.preconditioner = new ChangingPreconditioner(unknowns, {
      ...settings,
      preconditionerAt: at && ((x) => at(x, this.latest?.given)),
    });
    this.frame = call.begin((x, y) => this.residual(x, y));
  }

  run(): Ending {
    const { frame } = this;
    const patience = new Patience(100, 0.999);
    for (let k = 0; ; k++) {
      const ending = frame.ending ?? frame.system.space.temporarily(() => this.pass(k));
      if (ending) return ending;
      if (patience.isExhaustedBy(frame.current.norm)) {
        return (
          frame.ending ?? {
            status: "stagnated",
            reason: "The linearisations do not settle. Try newtonGmres on A(x) x − b(x).",
          }
        );
      }
    }
  }

  /** y = b(x) − A(x) x. */
  private residual(x: Vec, y: Vec): void {
    const { unknowns } = this.call;
    const { space, field } = unknowns;
    this.lease.release();
    this.latest = undefined;
    try {
      const system = this.linearize(unknowns.export(x));
      if (!isObject(system) || !("A" in system)) throw invalid("The result of linearize", "{ A, b }", system);
      const A = unknowns.bind(this.lease, system.A, "A");
      const b = pack(system.b, "b");
      requireLength(b, space.length / PARTS[field], "b", `x0 has ${space.length / PARTS[field]}`);
      if (PARTS[b.field] > PARTS[field]) throw invalid("b", `${field}, as x0 is`, system.b);
      space.load({ field: "real", length: space.length, data: widen(b, field) }, this.b);
      this.latest = { given: system.A, A };
      A.map.residual(this.b, x, y);
    } catch (error) {
      // A matrix refuses entries that are not finite, which only means that x is outside the domain.
      if (!(error instanceof KrylovError && error.code === "non-finite")) throw error;
      space.set(y, [Number.NaN, x]);
    }
  }

  private pass(k: number): Ending | undefined {
    const { frame, preconditioner, previous } = this;
    const { system, current } = frame;
    const { space } = system;
    const { reductions, averaging, restart, maxInnerIterations } = this.call.settings;
    let at = current.x;
    if (averaging && k > 0) {
      const mean = system.evaluate(space.sum([0.5, current.x], [0.5, previous]));
      at = mean.norm < Infinity ? mean.x : system.evaluate(current.x).x;
    }
    if (!this.latest) return { status: "non-finite" };
    const { map, sparse } = this.latest.A;
    const r = space.create();
    map.residual(this.b, current.x, r);

    const rtol = 1 / reductions[Math.min(k, reductions.length - 1)];
    const solve = () => {
      const maxIterations = Math.min(maxInnerIterations, preconditioner.stepLimit);
      const solution = solveLinear(frame, map, r, preconditioner.map, { rtol, restart, maxIterations });
      frame.innerIterations += solution.iterations;
      return solution;
    };
    const linearization = { x: at, entries: sparse };
    preconditioner.update(linearization);
    let solution = solve();
    while (solution.status !== "converged" && !frame.monitor.limit && preconditioner.improve(linearization))
      solution = solve();
    preconditioner.observe(solution.iterations);

    for (let rejections = 0; rejections <= MOST_HALVINGS; rejections++) {
      const stepLength = 2 ** -rejections;
      const point = system.trial(current, solution.x, stepLength);
      if (point.norm < Infinity) {
        space.set(previous, [1, current.x]);
        frame.accept(point, {
          stepNorm: stepLength * space.norm(solution.x),
          rejections,
          stepLength,
          forcing: rtol,
        });
        return undefined;
      }
      system.discard(point);
    }
    return { status: "non-finite" };
  }
}

/**
 * Solves A(x) x = b(x) without a Jacobian, by solving the linear system of each iterate loosely.
 * The residual that is tested is A(x) x − b(x), with A and b taken at the x returned.
 */
export function picard<X extends VectorLike>(
  linearize: (x: Vector<FieldOf<X>>) => Awaitable<{ A: OperatorLike<FieldOf<X>>; b: VectorLike }>,
  x0: X,
  options?: PicardOptions<FieldOf<X>>,
): NonlinearResult<FieldOf<X>>;
export function picard(linearize: unknown, x0: unknown, options?: unknown): NonlinearResult {
  return runCall("picard", CHECKS, x0, options, (call) => {
    const loop = new Picard(call, callback<(x: Vector) => unknown>()(linearize, "linearize"));
    return loop.frame.finish(loop.run(), loop.preconditioner, call.settings.keep);
  });
}
