import { createFrame } from "../analysis/analysing-frame.js";
import { isObject } from "../checks.js";
import { BuiltOperator } from "../core/operator.js";
import type { Settings } from "../core/options.js";
import type { SolveResult } from "../core/result.js";
import { Scope } from "../core/scope.js";
import { LinearSystem } from "../core/system.js";
import { type Entries, ownEntries } from "../direct/entries.js";
import { type Transform, transformBy } from "../direct/transform.js";
import { KrylovError } from "../errors.js";
import { isMatrixLike } from "../matrix/matrix.js";
import { type Field, pack, packFinite, requireLength, unpack } from "../matrix/vectors.js";
import { orderings } from "../native/orderings.js";
import { shareable } from "../shareable.js";
import type { Attempt, Attempts } from "./attempt.js";
import { entryBytes, vectorBytes } from "./costs.js";
import { DirectRoute } from "./direct-route.js";
import { Ladder } from "./ladder.js";
import { type Constraints, type Plan, plansForMatrix, plansForMethod } from "./plans.js";
import { inspect, isScattered, type Properties, rowSpread, sizeOf } from "./properties.js";
import { Pursuit } from "./pursuit.js";
import { findSaddlePoint } from "./saddle-point.js";

const RENUMBERED = "The unknowns were renumbered to bring neighbours together.";

function requireSquare({ rows, cols }: { rows: number; cols: number }): void {
  if (rows === cols) return;
  throw new KrylovError(
    "dimension-mismatch",
    `solve needs a square matrix, but A is ${rows} × ${cols}. For least squares, use qr(A).solve(b).`,
  );
}

/** Whether a caller's preconditioner is or holds code of their own, which may differ from one call to the next. */
export function mayVary(given: unknown): boolean {
  if (given instanceof BuiltOperator) return Scope.run((scope) => !given.bind(scope).native);
  return typeof given === "function" || (isObject(given) && "apply" in given);
}

/** All that is known and has been built for one A, whatever the right-hand side. */
export class Strategy {
  static {
    shareable(Strategy);
  }

  /** Of A as it is solved, which is after any renumbering. Missing for an operator. */
  readonly properties: Properties | undefined;
  private readonly operator: unknown;
  private readonly matrix: Entries | undefined;
  private readonly renumbering: Transform<Field> | undefined;
  private readonly failures: Attempt[] = [];
  private ladder: Ladder | undefined;

  /** `preconditioner` is the caller's, if there is one. The set-up is expected to serve `uses` solves. */
  constructor(
    A: unknown,
    private readonly constraints: Constraints,
    preconditioner: unknown,
    private readonly uses: number,
  ) {
    if (!isMatrixLike(A)) {
      this.operator = A;
      return;
    }
    let matrix = ownEntries(A, "solve");
    requireSquare(matrix);
    let survey = orderings.survey(matrix.handle);
    const size = sizeOf(matrix);
    const copyBytes = entryBytes(size) * size.nonzeros + 5 * vectorBytes(size);
    const { memoryLimit = Infinity } = constraints;
    let saddlePoint = preconditioner === undefined ? findSaddlePoint(matrix, survey) : undefined;
    const scattered = isScattered(size, survey) && (saddlePoint?.scattered ?? true);
    if (preconditioner === undefined && scattered && 8 * copyBytes <= memoryLimit) {
      const symmetric = orderings.patternSymmetry(matrix.handle) === 1;
      this.renumbering = transformBy(matrix, "solve", (given, start) =>
        orderings.narrow(given, start, symmetric),
      );
      matrix.dispose();
      matrix = this.renumbering.matrix;
      survey = orderings.survey(matrix.handle);
      saddlePoint &&= findSaddlePoint(matrix, survey);
      this.constraints = { ...constraints, memoryLimit: constraints.memoryLimit && memoryLimit - copyBytes };
    }
    this.matrix = matrix;
    const properties = inspect(matrix, survey);
    this.properties = properties;
    if (preconditioner !== undefined) return;
    const plans = plansForMatrix(properties, this.constraints, saddlePoint?.options);
    this.ladder = new Ladder(
      plans,
      this.constraints.memoryLimit,
      uses,
      matrix,
      new DirectRoute(matrix, properties),
    );
  }

  /** The plan that a solve of a matrix would start with. Nothing is factorised. */
  firstPlan(): (Plan & { renumbered: boolean }) | undefined {
    const plan = this.ladder?.next(Infinity);
    return plan && { ...plan, renumbered: this.renumbering !== undefined };
  }

  /** Does the set-up of the first plan now. */
  prepare(): void {
    const { ladder } = this;
    if (ladder && !ladder.climb(this.failures, () => Infinity)) throw ladder.tooLarge();
  }

  solve(b: unknown, settings: Settings, started: number): SolveResult & Attempts {
    const { renumbering, matrix, properties } = this;
    return Scope.run((scope) => {
      const [right, own] = this.renumbered(b, settings);
      const system = LinearSystem.from(scope, matrix ?? this.operator, right);
      requireSquare(system.A.map);
      const frame = createFrame(system, own, started);
      const ladder = this.ladder ?? this.methodLadder(system, own);
      const pursuit = new Pursuit(frame, own, ladder, properties ? rowSpread(properties) : 1, this.failures);
      return pursuit.finish((result) => {
        if (!renumbering) return;
        result.x = renumbering.solution(result.x);
        for (const first of result.attempts.slice(0, 1)) first.reason = `${RENUMBERED} ${first.reason}`;
      });
    });
  }

  dispose(): void {
    for (const part of [this.ladder, this.matrix, this.renumbering]) part?.dispose();
  }

  private renumbered(b: unknown, settings: Settings): [b: unknown, settings: Settings] {
    const { renumbering } = this;
    if (!renumbering) return [b, settings];
    const [right, { x0 }, { cols }] = [packFinite(b, "b"), settings, renumbering.matrix];
    if (x0) requireLength(x0, cols, "x0", `A has ${cols} columns`);
    // Rows and columns are in the same order, so a start moves as a right-hand side does.
    const start = x0 && pack(renumbering.rightHandSide(unpack(x0.data, x0.field)), "x0");
    return [renumbering.rightHandSide(unpack(right.data, right.field)), { ...settings, x0: start }];
  }

  /** The plans when there is no preconditioner to choose. They build nothing, so each solve has its own. */
  private methodLadder({ space }: LinearSystem, { preconditioner, side }: Settings): Ladder {
    const { constraints } = this;
    const size = { order: space.length, nonzeros: this.matrix?.nonzeros ?? 0, field: space.field };
    const flexible = mayVary(preconditioner) && side === "right";
    const plans = plansForMethod(
      size,
      constraints,
      preconditioner === undefined ? "none" : "given",
      flexible,
    );
    return new Ladder(plans, constraints.memoryLimit, this.uses);
  }
}
