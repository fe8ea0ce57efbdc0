import type { Attempts } from "../auto/attempt.js";
import type { SolveManyOptions, SolveOne } from "../auto/solve.js";
import type { OperatorLike } from "../core/operator.js";
import type { SolverOptions } from "../core/options.js";
import type { SolveResult } from "../core/result.js";
import type * as library from "../index.js";
import type { FieldOf, VectorLike, Wider } from "../matrix/vectors.js";
import type { BlockOptions } from "../solvers/block/define.js";
import type { BlockLike, BlockResult, Shaped } from "../solvers/block/sides.js";
import type { LinearSolver } from "../solvers/define.js";
import { callInWorker } from "./call.js";

type Library = typeof library;

type PromisedSolver<Options, Extra> = <B extends VectorLike, A extends OperatorLike<FieldOf<B>>>(
  A: A,
  b: B,
  options?: SolverOptions<Wider<FieldOf<A>, FieldOf<B>>> & Options,
) => Promise<SolveResult<Wider<FieldOf<A>, FieldOf<B>>> & Extra>;

type PromisedBlockSolver<Options, Extra> = <B extends BlockLike, A extends OperatorLike<FieldOf<B>>>(
  A: A,
  B: B,
  options?: BlockOptions<Wider<FieldOf<A>, FieldOf<B>>> & Options,
) => Promise<BlockResult<Shaped<B, Wider<FieldOf<A>, FieldOf<B>>>> & Extra>;

/** Both forms of `solve`, of which inference would keep only the last. */
export type PromisedSolve = Promised<SolveOne> & PromisedBlockSolver<SolveManyOptions, Partial<Attempts>>;

/** Every object of options also takes a signal. */
type Abortable<Args> = {
  [K in keyof Args]: Record<never, never> extends NonNullable<Args[K]>
    ? Args[K] | (NonNullable<Args[K]> & { signal?: AbortSignal })
    : Args[K];
};

/** A function that returns a promise of its result. A linear solver still gives x the field of its arguments. */
export type Promised<F> = F extends (...args: infer Args) => infer Result
  ? [Result] extends [SolveResult]
    ? F extends LinearSolver<infer Options, infer Extra>
      ? PromisedSolver<Options, Extra>
      : (...args: Args) => Promise<Result>
    : (...args: Abortable<Args>) => Promise<Result>
  : never;

/** As `Promised`, which sees only the last overload, for a function with two. */
export type PromisedOverloads<Name extends keyof Library> = Library[Name] extends {
  (...args: infer First): infer FirstResult;
  (...args: infer Second): infer SecondResult;
}
  ? { (...args: First): Promise<FirstResult>; (...args: Second): Promise<SecondResult> }
  : never;

/** The function of that name in the main entry, run in a worker. */
export function promised<Name extends keyof Library>(name: Name): Promised<Library[Name]> {
  const call = (...args: unknown[]): Promise<unknown> => callInWorker("../index.js", name, args);
  return Object.defineProperty(call, "name", { value: name }) as Promised<Library[Name]>;
}
