import { integer, invalid, isObject } from "../checks.js";
import { SparseMatrix } from "../matrix/sparse.js";
import type { Problem } from "./problem.js";
import { MODULUS, nextState } from "./random.js";

/** The same problem with its unknowns and equations in a random order, as from a careless mesher. */
export function renumberedAtRandom(problem: Problem, seed = 1): Problem {
  if (!isObject(problem) || !(problem.A instanceof SparseMatrix))
    throw invalid("problem", "{ A, b, x }", problem);
  const { rows, cols, rowPointers, colIndices, values } = problem.A.toCsr();
  const place = Int32Array.from({ length: rows }, (_, i) => i);
  for (let i = rows - 1, state = integer(1, MODULUS - 1)(seed, "seed"); i > 0; i--) {
    state = nextState(state);
    const j = state % (i + 1);
    [place[i], place[j]] = [place[j], place[i]];
  }
  const rowIndices = new Int32Array(values.length);
  const x = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    rowIndices.fill(place[i], rowPointers[i], rowPointers[i + 1]);
    x[place[i]] = problem.x[i];
  }
  const A = SparseMatrix.fromTriplets({
    rows,
    cols,
    rowIndices,
    colIndices: colIndices.map((j) => place[j]),
    values,
  });
  return { A, b: A.multiply(x), x };
}
