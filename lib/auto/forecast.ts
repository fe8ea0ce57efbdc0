import type { Monitor } from "../core/monitor.js";
import type { Plan } from "./plans.js";

/** No rate is trusted before this many iterations. */
const FIRST_STEPS = 8;
/** Krylov methods often pause before they converge, so a plan may spend this share of its rival's cost. */
const GRACE = 1 / 8;

/** The other plans, as a plan that is running sees them. */
export interface Rivals {
  /** Whether one is expected to finish for less than this. */
  cheaperThan(cost: number): boolean;
}

/** Watches one plan's rate of convergence, and says when to leave it. */
export class Forecast {
  /** Why the plan was left, once it has been. */
  verdict: string | undefined;
  /** The least residual after each of the plan's iterations. */
  private readonly least: number[] = [];
  private first: number;

  /** `goal` is the relative residual that is wanted. */
  constructor(
    private readonly monitor: Monitor,
    private readonly plan: Plan,
    private readonly goal: number,
    private readonly rivals: Rivals,
  ) {
    this.first = monitor.iterations;
  }

  givesUp(): boolean {
    const { monitor, least } = this;
    if (this.first + least.length < monitor.iterations) {
      // The frame goes on after a verdict only to leave single precision, which deserves a fresh look.
      if (this.verdict) [this.first, least.length] = [monitor.iterations - 1, 0];
      while (this.first + least.length < monitor.iterations) {
        least.push(Math.min(least.at(-1) ?? Infinity, monitor.history[this.first + least.length + 1]));
      }
      this.verdict = this.judge(least.length);
    }
    return this.verdict !== undefined;
  }

  private judge(steps: number): string | undefined {
    const { plan, least, monitor } = this;
    if (steps >= (plan.mostSteps ?? Infinity))
      return "It did not converge in the few iterations that it should need.";
    if (steps < FIRST_STEPS) return undefined;
    const half = steps >> 1;
    const gain = Math.log(least[steps - 1 - half] / least[steps - 1]) / half;
    const needed = Math.log(least[steps - 1] / Math.max(this.goal, Number.EPSILON));
    // The method's own residual may be at the goal while the true or the equilibrated one lags.
    const remaining = Math.max(needed > 0 ? needed / gain : 0, steps / 4);
    const runsOut = remaining > monitor.stepsLeft && 3 * steps > monitor.stepsLeft;
    if (!this.rivals.cheaperThan(runsOut ? Infinity : plan.step * Math.min(remaining, steps / GRACE)))
      return undefined;
    if (remaining > 1e6) return "The residual had stopped falling.";
    return `It was too slow: about ${Math.ceil(remaining)} more iterations would have been needed.`;
  }
}
