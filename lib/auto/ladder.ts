import type { Preconditioner } from "../core/preconditioner.js";
import type { Entries } from "../direct/entries.js";
import { KrylovError } from "../errors.js";
import type { Field } from "../matrix/vectors.js";
import { runtime } from "../native.js";
import { buildNamed } from "../preconditioners/catalogue.js";
import { shareable } from "../shareable.js";
import type { Attempt } from "./attempt.js";
import { type DirectRoute, isSetback } from "./direct-route.js";
import type { Plan } from "./plans.js";

/** An iterative plan's cost is a guess and it may fail, so it counts as this many times dearer. */
const RISK = 2;
/** A factorisation that costs less than this is taken whatever else might do: it is the most accurate. */
const NEGLIGIBLE = 1e6;
/** Before anything has been tried, predicting the fill may cost this much. */
const FIRST_ALLOWANCE = 5e6;
/** A plan this small is taken to fit, which saves asking the system. */
const SURELY_FITS = 2 ** 25;

const megabytes = (bytes: number): string => `${Number((bytes / 1e6).toPrecision(2))} MB`;

/** A plan with its preconditioner built. */
export interface Rung {
  readonly plan: Plan;
  readonly built: Preconditioner<Field> | undefined;
}

/** The plans for one matrix or operator that are still to be tried, and the one in use. */
export class Ladder {
  static {
    shareable(Ladder);
  }

  current: Rung | undefined;
  /** Why a direct solve was passed over although it was the cheapest plan. */
  obstacle: string | undefined;
  private budget: number | undefined;
  private readonly queue: Plan[];

  /** The set-up is expected to serve `uses` solves. Without a matrix, the plans build nothing. */
  constructor(
    plans: readonly Plan[],
    private readonly memoryLimit: number | undefined,
    private readonly uses: number,
    private readonly matrix?: Entries,
    readonly direct?: DirectRoute,
  ) {
    this.queue = [...plans];
  }

  /** The plan to try next, if any fits in memory and can be set up in `seconds`. */
  next(seconds: number): Plan | undefined {
    const iterative = this.nextIterative(seconds);
    const worth = iterative ? Math.max(this.cost(iterative), NEGLIGIBLE) : Infinity;
    const untried = !this.current && iterative?.preconditioner !== "ilut" && worth < Infinity;
    return this.directWithin(worth, untried ? FIRST_ALLOWANCE * this.uses : worth / 4, seconds) ?? iterative;
  }

  hasCheaperThan(cost: number, seconds: number): boolean {
    const iterative = this.nextIterative(seconds);
    if (iterative && this.cost(iterative) < cost) return true;
    return this.directWithin(cost, cost / 4, seconds) !== undefined;
  }

  /** Sets up the next plan that can be, and notes those that cannot. False if none is left. */
  climb(
    attempts: Attempt[],
    secondsLeft: () => number,
    suits: (plan: Plan) => boolean = () => true,
  ): boolean {
    for (let plan = this.next(secondsLeft()); plan; plan = this.next(secondsLeft())) {
      const place = this.queue.indexOf(plan);
      this.queue.splice(0, place + 1);
      if (!suits(plan)) continue;
      const started = performance.now();
      try {
        this.current = { plan, built: this.build(plan, place < 0) };
        return true;
      } catch (error) {
        if (!isSetback(error)) throw error;
        const { method, preconditioner, reason } = plan;
        const outcome = `It could not be set up. ${error.message.split(/(?<=\.) /)[0]}`;
        attempts.push({
          method,
          preconditioner,
          reason,
          outcome,
          iterations: 0,
          seconds: (performance.now() - started) / 1000,
        });
      }
    }
    return false;
  }

  /** The error for a ladder on which nothing fits. */
  tooLarge(): KrylovError {
    const least = Math.min(...this.queue.map((plan) => plan.bytes));
    const room = this.memoryLimit === undefined ? "less is free" : `memoryLimit is ${this.memoryLimit} bytes`;
    return new KrylovError("out-of-memory", `The leanest plan needs about ${megabytes(least)}, but ${room}.`);
  }

  dispose(): void {
    this.current?.built?.dispose();
    this.direct?.dispose();
  }

  private cost({ method, setup, step, steps }: Plan): number {
    return (method === "direct" ? 1 : RISK) * (setup / this.uses + steps * step);
  }

  protected fits({ bytes }: Plan): boolean {
    if (this.memoryLimit !== undefined && bytes > this.memoryLimit) return false;
    if (bytes <= SURELY_FITS) return true;
    this.budget ??= (this.memoryLimit === undefined ? 0.75 : 1) * runtime.availableMemory();
    return bytes <= this.budget;
  }

  /** A set-up cannot be interrupted, so one that would outlast the time limit is not begun. */
  private inTime(plan: Plan, seconds: number): boolean {
    return plan.setup <= Math.max(1e9 * seconds, 10 * plan.step, NEGLIGIBLE);
  }

  private nextIterative(seconds: number): Plan | undefined {
    return this.queue.find((plan) => this.fits(plan) && this.inTime(plan, seconds));
  }

  private directWithin(cost: number, allowance: number, seconds: number): Plan | undefined {
    const plan = this.direct?.plan(Math.min(allowance, Math.max(1e9 * seconds, NEGLIGIBLE)));
    if (!plan || this.cost(plan) > cost) return undefined;
    if (!this.fits(plan))
      this.obstacle = `A direct solve would need about ${megabytes(plan.bytes)} of memory.`;
    else if (!this.inTime(plan, seconds)) this.obstacle = "A direct solve would outlast the time limit.";
    else return plan;
    return undefined;
  }

  /** Frees the preconditioner in use, to make room for the next. */
  protected abandon(): void {
    const { current } = this;
    if (current) this.current = { plan: { ...current.plan, preconditioner: "none" }, built: undefined };
    current?.built?.dispose();
  }

  protected build(plan: Plan, complete: boolean): Preconditioner<Field> | undefined {
    const { matrix, direct, current } = this;
    if (!matrix) return undefined;
    if (current?.plan.method === "direct") return current.built;
    this.abandon();
    if (!complete || !direct) return buildNamed(plan.preconditioner, () => matrix, plan.options);
    const factor = direct.build();
    // No incomplete factorisation can succeed where the complete one fails.
    this.queue.length = 0;
    if (plan.method === "direct") {
      const reason = "Refinement was not enough, so the factors now precondition gmres.";
      this.queue.push({ ...plan, method: "gmres", restart: 15, reason, setup: 0, steps: 30, mostSteps: 30 });
    }
    return factor;
  }
}
