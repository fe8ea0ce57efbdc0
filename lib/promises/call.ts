import { isObject } from "../checks.js";
import { AbortError, KrylovError } from "../errors.js";
import { isMatrixLike } from "../matrix/matrix.js";
import { isVectorLike } from "../matrix/vectors.js";
import { type Listener, PooledWorker } from "./pool.js";
import {
  ABORT,
  ANSWERED,
  type Answer,
  NOTICED,
  PACE,
  REQUESTED,
  type Report,
  type Request,
  type ResidentKind,
  SLOTS,
} from "./protocol.js";
import { scheduler } from "./scheduler.js";
import { discard, type Parcel, pack, unpack } from "./transport.js";
import { numbersIn } from "./written.js";

/** The least time, in milliseconds, that an iteration gets to notice an abort and bring its best result. */
const GRACE = 100;

interface Resident {
  readonly kind: ResidentKind;
  readonly value: unknown;
  readonly holder?: unknown;
}

const isSignal = (value: unknown): value is AbortSignal =>
  isObject(value) && typeof value.aborted === "boolean" && typeof value.addEventListener === "function";

function residentKind(value: object): ResidentKind | undefined {
  if (typeof value === "function") return value.length === 1 ? "unary" : "function";
  return isSignal(value) ? "signal" : undefined;
}

/** An arrow function returns whatever its last call did, such as a socket. Only these could be meant for us. */
function isUsable(returned: unknown): boolean {
  if (!isObject(returned)) return typeof returned !== "symbol";
  const plain = Object.getPrototypeOf(returned) === Object.prototype;
  return plain || isVectorLike(returned) || isMatrixLike(returned) || typeof returned.apply === "function";
}

/** One call from its arguments to its promise, as the caller's thread sees it. */
class Call implements Listener {
  private readonly residents: Resident[] = [];
  private readonly state = new Int32Array(new SharedArrayBuffer(4 * SLOTS));
  private readonly args: Parcel;
  private readonly signal: AbortSignal | undefined;
  private withdraw: (() => boolean) | undefined;
  private worker: PooledWorker | undefined;
  private settled = false;
  /** Answers the asynchronous callback for which the worker waits without a place. */
  private wake: ((answer: () => Answer) => void) | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly target: Pick<Request, "entry" | "name">,
    args: unknown[],
    private readonly resolve: (value: unknown) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.args = pack(args, { resident: this.resident });
    this.signal = this.residents.map(({ value }) => value).find(isSignal);
  }

  begin(): void {
    if (this.signal?.aborted) {
      this.onAbort();
      return;
    }
    this.signal?.addEventListener("abort", this.onAbort, { once: true });
    this.withdraw = scheduler.enqueue(() => this.start());
  }

  onReport(report: Report): void {
    if (report.kind === "callback") {
      this.callBack(report.id, report.parcel);
      return;
    }
    if (this.settled) discard(report.parcel);
    else this.conclude(report.kind === "returned", unpack(report.parcel, { resident: this.residentValue }));
    this.worker?.release();
    scheduler.finish();
  }

  onCrash(cause: unknown): void {
    discard(this.args);
    this.settle(
      this.reject,
      new KrylovError("internal", "The worker thread of this call could not start, or ended.", { cause }),
    );
    if (this.wake) scheduler.resume(() => scheduler.finish());
    else scheduler.finish();
    this.wake = undefined;
  }

  private readonly resident = (value: object, holder: unknown): number | undefined => {
    const kind = residentKind(value);
    return kind && this.residents.push({ kind, value, holder }) - 1;
  };

  /** A signal comes back only as the reason of an abort. */
  private readonly residentValue = (id: number): unknown => {
    const { kind, value } = this.residents[id];
    return kind === "signal" ? (value as AbortSignal).reason : value;
  };

  private start(): void {
    const { args, state } = this;
    const request: Request = {
      ...this.target,
      args,
      state,
      residents: this.residents.map(({ kind }) => kind),
    };
    try {
      this.worker = PooledWorker.acquire(this);
    } catch (cause) {
      queueMicrotask(() => this.onCrash(cause));
      return;
    }
    this.worker.thread.postMessage(request, args.transfers);
  }

  private conclude(returned: boolean, value: unknown): void {
    if (!returned) this.settle(this.reject, value);
    else if (this.signal?.aborted) this.settle(this.reject, new AbortError(this.signal.reason, value));
    else this.settle(this.resolve, value);
  }

  private settle(action: (value: unknown) => void, value: unknown): void {
    this.settled = true;
    clearTimeout(this.timer);
    this.signal?.removeEventListener("abort", this.onAbort);
    action(value);
  }

  private readonly onAbort = (): void => {
    if (!this.worker) {
      this.withdraw?.();
      discard(this.args);
    }
    Atomics.store(this.state, ABORT, REQUESTED);
    // A worker that never looks at the signal, or has stopped looking, is in work that cannot be interrupted.
    const pace = Atomics.load(this.state, PACE);
    if (pace === 0) this.abandon();
    else this.timer = setTimeout(() => this.endGrace(), Math.max(GRACE, 3 * pace));
  };

  private endGrace(): void {
    if (Atomics.load(this.state, ABORT) !== NOTICED || this.wake) this.abandon();
    else this.timer = setTimeout(() => this.endGrace(), GRACE);
  }

  /** Rejects now, and leaves the worker to end by itself. */
  private abandon(): void {
    this.settle(this.reject, new AbortError(this.signal?.reason));
    this.worker?.thread.unref();
    this.wake?.(() => this.failure(undefined));
  }

  private callBack(id: number, parcel: Parcel): void {
    const args = unpack(parcel, { resident: this.residentValue }) as unknown[];
    const { value, holder } = this.residents[id];
    // Copied, not moved: the callback may keep its arguments and use its own result again.
    const answerTo = (returned: unknown): Answer => {
      const written = args.map((argument, i) => (i > 0 ? numbersIn(argument) : undefined));
      return {
        parcel: pack([isUsable(returned) ? returned : undefined, written], { resident: this.resident }),
      };
    };
    if (this.settled) {
      this.answer(() => this.failure(undefined));
      return;
    }
    let returned: unknown;
    try {
      returned = Reflect.apply(value as () => unknown, holder, args);
    } catch (error) {
      this.answer(() => this.failure(error));
      return;
    }
    if (!isObject(returned) || typeof returned.then !== "function") {
      this.answer(() => answerTo(returned));
      return;
    }
    const wake = (make: () => Answer): void => {
      if (this.wake !== wake) return;
      this.wake = undefined;
      const answer = this.attempt(make);
      scheduler.resume(() => this.answer(() => answer));
    };
    this.wake = wake;
    Promise.resolve(returned).then(
      (result) => wake(() => answerTo(result)),
      (error) => wake(() => this.failure(error)),
    );
    scheduler.pause();
    if (this.settled) wake(() => this.failure(undefined));
  }

  private failure(error: unknown): Answer {
    return { errorId: this.residents.push({ kind: "value", value: error }) - 1 };
  }

  private attempt(make: () => Answer): Answer {
    try {
      return make();
    } catch (error) {
      return this.failure(error);
    }
  }

  private answer(make: () => Answer): void {
    const answer = this.attempt(make);
    this.worker?.answers.postMessage(answer, "parcel" in answer ? answer.parcel.transfers : []);
    Atomics.store(this.state, ANSWERED, 1);
    Atomics.notify(this.state, ANSWERED);
  }
}

/** Runs a function of the module `entry` in a worker. */
export function callInWorker(entry: string, name: string, args: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => new Call({ entry, name }, args, resolve, reject).begin());
}
