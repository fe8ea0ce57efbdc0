// The child process of `Trials`: takes a system, then solves it in each way that it is asked to.
import { solve } from "../auto/solve.js";
import { KrylovError } from "../errors.js";
import { DenseMatrix } from "../matrix/dense.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { type Field, unpack } from "../matrix/vectors.js";
import type { Choice, Limits, Reply, SentSystem } from "./trials.js";

// The callback takes the error of a parent that has gone.
const reply = (message: Reply): unknown => process.send?.(message, () => undefined);

process.once("message", ({ rows, cols, pattern, ...numbers }: SentSystem) => {
  const [values, b] = [numbers.values, numbers.b].map(({ data, field }) => unpack(data, field));
  const A = pattern
    ? SparseMatrix.fromCsr({ rows, cols, ...pattern, values })
    : new DenseMatrix<Field>(rows, cols, values);
  process.on("message", (options: Choice & Limits) => {
    try {
      const { x: _, ...result } = solve(A, b, options);
      reply({ result });
    } catch (error) {
      if (!(error instanceof KrylovError)) throw error;
      reply({ error: { code: error.code, message: error.message } });
    }
  });
  reply({});
});
