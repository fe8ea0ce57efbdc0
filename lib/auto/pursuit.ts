// Runs a ladder's plans in one frame, each from the best iterate so far, until one succeeds.

import { readOptions } from "../checks.js";
import type { Frame } from "../core/frame.js";
import { looksHermitian } from "../core/hermitian.js";
import type { Method } from "../core/method.js";
import type { Settings } from "../core/options.js";
import type { Preconditioning } from "../core/preconditioner.js";
import type { SolveResult, Stop } from "../core/result.js";
import { AbortError } from "../errors.js";
import { precondition } from "../preconditioners/catalogue.js";
import { BICGSTAB } from "../solvers/bicgstab.js";
import { CG } from "../solvers/cg.js";
import { CSYM } from "../solvers/csym.js";
import { FGMRES } from "../solvers/fgmres.js";
import { GMRES } from "../solvers/gmres.js";
import { MINRES } from "../solvers/minres.js";
import { STATIONARY, stationaryCycle } from "../solvers/stationary.js";
import { Acceptance } from "./acceptance.js";
import type { Attempt, Attempts } from "./attempt.js";
import { Forecast } from "./forecast.js";
import type { Ladder, Rung } from "./ladder.js";
import type { Plan, PlanMethod } from "./plans.js";

/** Iterative refinement: each step starts from a true residual. */
const DIRECT: Method = {
  ...STATIONARY,
  name: "direct",
  patience: 2,
  start: (context) => (residual) => stationaryCycle(context, residual, 1),
};

/** Only has the frame test its start. */
const IDLE: Method = { ...DIRECT, name: "none", patience: 0 };

const METHODS = {
  direct: DIRECT,
  cg: CG,
  minres: MINRES,
  csym: CSYM,
  bicgstab: BICGSTAB,
  gmres: GMRES,
  fgmres: FGMRES,
} as Record<PlanMethod, Method>;

/** Rows that differ in scale by more than this are equilibrated for the method too, not only for the test. */
const WIDE_SPREAD = 1e3;

const LIMITS = ["aborted", "time-limit", "max-iterations"];

const OUTCOMES: Record<Stop["status"], string> = {
  converged: "It converged.",
  "max-iterations": "It reached maxIterations.",
  "time-limit": "It reached timeLimit.",
  aborted: "It was aborted.",
  stagnated: "The residual had stopped falling.",
  breakdown: "It broke down.",
  singular: "The matrix or the preconditioner looked singular to it.",
  "non-finite": "It met a NaN or an infinity.",
};

export class Pursuit {
  private readonly attempts: Attempt[];
  /** What the caller should know about a converged answer. */
  private caveat: string | undefined;
  private readonly acceptance: Acceptance;
  private readonly given: Preconditioning | undefined;
  private mark = 0;

  /** `spread` is that of the rows' scales. `earlier` lists the set-ups that failed before this solve. */
  constructor(
    private readonly frame: Frame,
    private readonly settings: Settings,
    private readonly ladder: Ladder,
    private readonly spread: number,
    earlier: readonly Attempt[],
  ) {
    const { preconditioner, side } = settings;
    this.attempts = earlier.map((attempt) => ({ ...attempt }));
    this.acceptance = new Acceptance(frame, settings, spread > 1);
    this.given = preconditioner === undefined ? undefined : precondition(frame.system, preconditioner, side);
  }

  /** Solves, and passes the result through `amend`, also when it is thrown in an AbortError. */
  finish(amend?: (result: SolveResult & Attempts) => void): SolveResult & Attempts {
    const { frame, attempts } = this;
    const stop = this.run();
    const complete = (result: SolveResult): SolveResult & Attempts => {
      const message = this.caveat ? `${result.message} ${this.caveat}` : result.message;
      const completed = Object.assign(result, { message, attempts });
      amend?.(completed);
      return Object.assign(completed, { seconds: frame.monitor.seconds });
    };
    try {
      return complete(frame.finish(stop));
    } catch (error) {
      if (stop.status === "aborted" && error instanceof AbortError) complete(error.result);
      throw error;
    }
  }

  private run(): Stop {
    const { ladder, acceptance, frame } = this;
    let stop = this.withoutIterating();
    if (stop) return stop;
    if (!ladder.current && !this.climb()) throw ladder.tooLarge();
    do {
      stop = this.follow(ladder.current as Rung);
      const callbackFailed = stop.status === "non-finite" && !frame.system.A.map.native;
      if (stop.status === "converged" || LIMITS.includes(stop.status) || callbackFailed) break;
    } while (!acceptance.atRoundingLevel && !frame.monitor.limit && this.climb());

    const singularity = ladder.direct?.singularity;
    if (stop.status === "converged") {
      this.caveat = singularity && `${singularity} So x may be one of many solutions.`;
      return stop;
    }
    const limit = frame.monitor.limit;
    if (acceptance.meetsPlainTest && !limit) return this.settle();
    if (acceptance.meetsPlainTest && limit) {
      return { ...limit, reason: "The rows differ in scale, and the small ones have not yet met rtol." };
    }
    if (limit) return { ...limit, reason: ladder.obstacle && `${ladder.obstacle} Pass x as x0 to go on.` };
    if (acceptance.atRoundingLevel) {
      return { status: "stagnated", reason: "The residual is at the level of rounding errors. Raise rtol." };
    }
    if (singularity) return { status: "singular", reason: `${singularity} The system may have no solution.` };
    return { ...stop, reason: ladder.obstacle ?? stop.reason };
  }

  /** The end of a solve that needs no set-up: its start is good enough, or a limit has been reached. */
  private withoutIterating(): Stop | undefined {
    const { frame, settings } = this;
    const { monitor, system } = frame;
    if (!monitor.limit && monitor.history[0] * system.bNorm > system.tolerance(settings)) return undefined;
    const stop = frame.run(IDLE, settings, { name: "none" });
    return stop.status === "converged" ? stop : monitor.limit;
  }

  /** Accepts an x that meets rtol, when nothing can bring the equilibrated residual down to it too. */
  private settle(): Stop {
    this.caveat =
      "The rows differ in scale, and no plan brought the small ones to rtol: x may be inaccurate.";
    this.frame.criterion = this.acceptance.plain;
    return this.runPlan(this.ladder.current as Rung);
  }

  private secondsLeft(): number {
    return this.settings.timeLimit - this.frame.monitor.seconds;
  }

  private climb(): boolean {
    const { space, A } = this.frame.system;
    const suits = ({ method }: Plan): boolean => {
      if (space.field === "quaternion" && !METHODS[method].takesQuaternions) return false;
      return method !== "minres" || looksHermitian(space, A.map);
    };
    const failedBefore = this.attempts.length;
    const found = this.ladder.climb(this.attempts, () => this.secondsLeft(), suits);
    for (const { seconds } of this.attempts.slice(failedBefore)) this.mark += seconds;
    return found;
  }

  private follow(rung: Rung): Stop {
    const { frame, ladder, acceptance } = this;
    const { monitor, system } = frame;
    const goal = system.relative(system.tolerance(this.settings));
    const forecast = new Forecast(monitor, rung.plan, goal, {
      cheaperThan: (cost) => acceptance.atRoundingLevel || ladder.hasCheaperThan(cost, this.secondsLeft()),
    });
    const before = monitor.iterations;
    monitor.givesUp = () => forecast.givesUp();
    const stop = this.runPlan(rung);
    const { method, preconditioner, reason } = rung.plan;
    this.attempts.push({
      method,
      preconditioner: this.given?.name ?? rung.built?.name ?? preconditioner,
      reason: ladder.obstacle ? `${reason} ${ladder.obstacle}` : reason,
      outcome: (stop.status === "stagnated" && forecast.verdict) || OUTCOMES[stop.status],
      iterations: monitor.iterations - before,
      seconds: monitor.seconds - this.mark,
    });
    this.mark = monitor.seconds;
    return stop;
  }

  private runPlan({ plan, built }: Rung): Stop {
    const { frame, settings } = this;
    const method = METHODS[plan.method];
    // A preconditioner that has no two factors is split into itself and nothing.
    const side =
      settings.side === "split" && !built?.bindFactors(frame.system.space.scope) ? "right" : settings.side;
    const sides = this.given ?? precondition(frame.system, built, side);
    const equilibrate = this.spread > WIDE_SPREAD && !sides.left && !method.appliesPreconditioner;
    // Single precision would waste exact factors, and would lose small rows beside large ones.
    const exact =
      (plan.mostSteps !== undefined || this.spread > WIDE_SPREAD) && settings.precision === "auto";
    const own = Object.assign({ ...settings }, readOptions(method.options, undefined, method.name));
    own.restart = plan.restart ?? settings.restart;
    if (exact) own.precision = "double";
    frame.system.space.trim();
    return frame.run(method, own, equilibrate ? this.acceptance.equilibrated(sides) : sides);
  }
}
