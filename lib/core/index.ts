export { type CompositeOperator, operatorProduct, operatorSum } from "./composite.js";
export type { ErrorAnalysis, Figure, FigureKind, StepErrors } from "./error-analysis.js";
export type { Operator, OperatorLike } from "./operator.js";
export type { Progress, SolverOptions } from "./options.js";
export type { Preconditioner } from "./preconditioner.js";
export type { SolveResult, Status } from "./result.js";
