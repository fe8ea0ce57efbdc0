import { Frame } from "../core/frame.js";
import type { Method } from "../core/method.js";
import type { Settings } from "../core/options.js";
import type { Preconditioning } from "../core/preconditioner.js";
import type { SolveResult, Stop } from "../core/result.js";
import { powerOfTwoNear } from "../core/scalar.js";
import type { Vec } from "../core/space.js";
import { type Iterate, LinearSystem } from "../core/system.js";
import { pack } from "../matrix/vectors.js";
import { CycleAnalysis } from "./cycles.js";
import { analyseAnswer } from "./forward-error.js";
import { Spectrum } from "./spectrum.js";

/** A Frame that watches the cycles, and adds `errorAnalysis` to the result. The iterates are the same. */
class AnalysingFrame extends Frame {
  private readonly spectrum: Spectrum;
  private readonly cycles: CycleAnalysis;
  /** Runs the latest method in another frame. */
  private rerun: ((frame: Frame) => Stop) | undefined;

  constructor(system: LinearSystem, settings: Settings, started?: number) {
    super(system, settings, started);
    this.spectrum = new Spectrum(system, settings.errorAnalysis?.sigmaMin);
    this.cycles = new CycleAnalysis(this.spectrum);
  }

  override run<Own>(method: Method<Own>, settings: Settings & Own, preconditioning: Preconditioning): Stop {
    this.rerun = (frame) => frame.run(method, settings, preconditioning);
    this.inspector = (cycle) => {
      const { iterations } = this.monitor;
      const fromZero = iterations === cycle.arnoldi.columns.length && !this.settings.x0;
      this.cycles.record(cycle, iterations, fromZero && settings.orthogonalization === "householder");
    };
    return super.run(method, settings, preconditioning);
  }

  protected override report(stop: Stop, iterate: Iterate): SolveResult {
    const { system, gap } = this;
    const result = super.report(stop, iterate);
    const mayGoOn = stop.status !== "aborted" && stop.status !== "non-finite";
    const answer = {
      x: iterate.x,
      status: stop.status,
      solveRoughly: mayGoOn ? (r: Vec) => this.solveRoughly(r) : undefined,
    };
    const errorAnalysis = analyseAnswer(system, this.spectrum, answer, this.settings, () => ({
      residualGap:
        gap === undefined ? null : { value: (gap * system.bNorm) / system.scale, kind: "measurement" },
      ...this.cycles.figures(),
    }));
    return { ...result, errorAnalysis, seconds: this.monitor.seconds };
  }

  /** Solves for the direction of `r`, in about as many steps as the solve itself took at most. */
  private solveRoughly(r: Vec): Vec {
    const { A, space, domain } = this.system;
    const settings: Settings = {
      ...this.settings,
      rtol: 1e-3,
      atol: 0,
      maxIterations: Math.max(this.monitor.iterations, 10),
      x0: undefined,
      onProgress: undefined,
      signal: undefined,
    };
    const system = new LinearSystem(A, space.copy(r, 1 / powerOfTwoNear(space.norm(r))));
    const frame = new Frame(system, settings, this.monitor.started);
    return this.rerun ? domain.load(pack(frame.finish(this.rerun(frame)).x, "x")) : r;
  }
}

/** The frame for a solve: one that analyses its errors if `settings` ask for that. */
export function createFrame(system: LinearSystem, settings: Settings, started?: number): Frame {
  return new (settings.errorAnalysis ? AnalysingFrame : Frame)(system, settings, started);
}
