// The solves of `compare` run in a child process, since only ending one stops a set-up that overruns.

import { type ChildProcess, fork } from "node:child_process";
import type { MethodName } from "../auto/options.js";
import type { PreconditionerName } from "../core/options.js";
import { type ErrorCode, KrylovError } from "../errors.js";
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { type Field, pack, type Vector } from "../matrix/vectors.js";
import type { ReportedResult } from "../plots/report.js";

/** With neither, `solve` chooses. */
export interface Choice {
  method?: MethodName;
  preconditioner?: PreconditionerName;
}

export interface Trial extends Choice {
  result?: ReportedResult;
  /** Why there is no result. */
  failure?: string;
}

export interface Limits {
  timeLimit: number;
  rtol?: number | undefined;
}

interface Numbers {
  data: Float64Array;
  field: Field;
}

/** The first message to the child. Each later one is a `Choice` with `Limits`. */
export interface SentSystem {
  rows: number;
  cols: number;
  pattern?: { rowPointers: Int32Array; colIndices: Int32Array } | undefined;
  values: Numbers;
  b: Numbers;
}

export type Reply = Pick<Trial, "result" | "failure"> & { error?: { code: ErrorCode; message: string } };

/** The seconds past the time limit in which a solve must have returned. */
const GRACE = 1;

/** Node's channel to a child carries no larger message. */
const MOST_SENT = 2e9;

function sendable(A: Matrix, right: Vector): SentSystem {
  const numbers = ({ data, field }: Numbers): Numbers => ({ data, field });
  const { values, rowPointers, colIndices } = A instanceof SparseMatrix ? A.toCsr() : { values: A.values };
  const sent = {
    rows: A.rows,
    cols: A.cols,
    pattern: rowPointers && colIndices && { rowPointers, colIndices },
    values: numbers(pack(values, "A")),
    b: numbers(pack(right, "b")),
  };
  const arrays = [sent.values.data, sent.b.data, rowPointers, colIndices];
  if (arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 0) <= MOST_SENT) return sent;
  throw new KrylovError(
    "too-large",
    'compare takes systems of up to 2 GB. Try methods one by one with "krylov solve --time-limit".',
  );
}

/** Solves one system in several ways, one at a time. */
export class Trials {
  private child: ChildProcess | undefined;
  private answer: ((reply: Reply) => void) | undefined;

  constructor(
    private readonly A: Matrix,
    private readonly b: Vector,
    private readonly limits: Limits,
    interrupt: AbortSignal,
  ) {
    interrupt.addEventListener("abort", () => this.stop("interrupted"));
  }

  async run(choice: Choice): Promise<Trial> {
    const { failure } = this.child ? { failure: undefined } : await this.start();
    if (failure) return { ...choice, failure };
    const delay = Math.min(1000 * (this.limits.timeLimit + GRACE), 2 ** 31 - 1);
    const timer = setTimeout(() => this.stop("set-up overran the time limit"), delay);
    const { error, ...outcome } = await this.ask({ ...choice, ...this.limits });
    clearTimeout(timer);
    if (!error) return { ...choice, ...outcome };
    if (!choice.method) throw new KrylovError(error.code, error.message);
    return { ...choice, failure: error.message.split(/(?<=\.) /)[0] };
  }

  /** Ends the child. A trial that is under way fails for this reason. */
  stop(failure = "stopped"): void {
    this.child?.removeAllListeners("exit").removeAllListeners("message").kill("SIGKILL");
    this.child = undefined;
    this.answer?.({ failure });
  }

  private start(): Promise<Reply> {
    const child = fork(new URL("./trial-process.js", import.meta.url), {
      serialization: "advanced",
      execArgv: [],
    });
    this.child = child
      .on("message", (reply: Reply) => this.answer?.(reply))
      .on("error", (error) => this.child === child && this.stop(error.message))
      // A terminal sends Ctrl-C to the child too.
      .on("exit", (status, signal) =>
        this.stop(signal === "SIGINT" ? "interrupted" : `its process ended (${signal ?? status})`),
      );
    return this.ask(sendable(this.A, this.b));
  }

  private ask(message: SentSystem | (Choice & Limits)): Promise<Reply> {
    return new Promise((resolve) => {
      this.answer = resolve;
      if (this.child) this.child.send(message);
      else resolve({ failure: "interrupted" });
    });
  }
}
