import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import { CORES } from "../native.js";
import type { Report, WorkerData } from "./protocol.js";

/** An idle worker ends after this many milliseconds; soon, if there is already one for each core. */
const [IDLE, SURPLUS] = [60_000, 1000];

export interface Listener {
  onReport(report: Report): void;
  onCrash(cause: unknown): void;
}

const idle: PooledWorker[] = [];

/** A worker thread that serves one listener at a time, and keeps the process alive only meanwhile. */
export class PooledWorker {
  readonly thread: Worker;
  readonly answers: MessagePort;
  private listener: Listener | undefined;
  private timer: NodeJS.Timeout | undefined;

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerData = { answers: port2 };
    this.answers = port1;
    // The caller's flags, such as --input-type or --inspect, are not meant for this file.
    this.thread = new Worker(new URL("./worker.js", import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    this.thread.on("message", (report: Report) => this.listener?.onReport(report));
    this.thread.on("error", (error) => this.retire(error));
    this.thread.on("exit", () => this.retire(undefined));
  }

  static acquire(listener: Listener): PooledWorker {
    const worker = idle.pop() ?? new PooledWorker();
    clearTimeout(worker.timer);
    worker.listener = listener;
    worker.thread.ref();
    return worker;
  }

  release(): void {
    this.listener = undefined;
    this.thread.unref();
    this.timer = setTimeout(() => this.retire(undefined), idle.length < CORES ? IDLE : SURPLUS).unref();
    idle.push(this);
  }

  private retire(cause: unknown): void {
    const { listener } = this;
    this.listener = undefined;
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    this.answers.close();
    void this.thread.terminate();
    listener?.onCrash(cause);
  }
}
