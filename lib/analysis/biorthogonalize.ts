// Biorthogonalisation of two families under any sesquilinear form, and the projections that it gives. Ayachour,
// "Application de la biorthogonalité aux méthodes de projection", sections 1.2.3 and 1.3.1.
import { anything, boolean, nonNegative, optional, readOptions, withDefault } from "../checks.js";
import { unitColumns } from "../core/basis.js";
import { bindOperator, type OperatorLike } from "../core/operator.js";
import { SOLVER_CHECKS } from "../core/options.js";
import { Scalar } from "../core/scalar.js";
import { Scope } from "../core/scope.js";
import { type SmallField, SmallMatrix } from "../core/small/matrix.js";
import { Space, type Vec } from "../core/space.js";
import { KrylovError } from "../errors.js";
import { type DenseMatrix, finiteColumns } from "../matrix/dense.js";
import type { MatrixLike } from "../matrix/matrix.js";
import {
  type Field,
  PARTS,
  type Packed,
  packFinite,
  requireLength,
  type Vector,
  type VectorLike,
  wider,
} from "../matrix/vectors.js";

export interface BiorthogonalizeOptions {
  /** The A of the form wᴴ A v. Default: the identity. */
  form?: OperatorLike;
  /** True, the default, takes the pair with the largest form next; false the first whose form is not zero. */
  pivoting?: boolean;
  /** A form up to this times ‖w‖ ‖A v‖, for the columns as given, counts as zero. Default 1e-12. */
  breakdownTolerance?: number;
  /** Vectors to project: a right-hand side `b`, a `v` like the columns of V, and a `w` like those of W. */
  project?: { b?: VectorLike; v?: VectorLike; w?: VectorLike };
  /** Default: the cores allowed. */
  threads?: number;
}

export interface BiorthogonalizeResult {
  /** Combinations of the columns of V and of W, `rank` of each, with Qᴴ A P = I. */
  P: DenseMatrix<Field>;
  Q: DenseMatrix<Field>;
  rank: number;
  /** What is left of the columns that found no partner: Wᴴ A restV = 0 and restWᴴ A V = 0. */
  restV: DenseMatrix<Field>;
  restW: DenseMatrix<Field>;
  /** For the vectors of `project`: x = P Qᴴ b, the Petrov-Galerkin solution of A x = b; P Qᴴ A v; and Q Pᴴ Aᴴ w. */
  projected: { x?: Vector; v?: Vector; w?: Vector };
}

const TARGETS = { b: optional(packFinite), v: optional(packFinite), w: optional(packFinite) };
const CHECKS = {
  form: anything,
  pivoting: withDefault(true, boolean),
  breakdownTolerance: withDefault(1e-12, nonNegative),
  project: (value: unknown, name: string) => readOptions(TARGETS, value, name),
  threads: SOLVER_CHECKS.threads,
};

/** A column, with its place in its family and the norm that its `image` had at first. A w is its own image. */
interface Member {
  readonly index: number;
  readonly vector: Vec;
  readonly image: Vec;
  readonly size: number;
}

function scale({ vector, image }: Member, factor: Scalar | number): void {
  for (const part of new Set([vector, image])) part.space.set(part, [factor, part]);
}

function subtract({ vector, image }: Member, factor: Scalar, other: Member): void {
  vector.space.set(vector, [1, vector], [factor.neg, other.vector]);
  if (image !== vector) image.space.set(image, [1, image], [factor.neg, other.image]);
}

/** Takes the pairs out of the two families, and reduces the rest against them. */
function pairUp(range: Space, vs: Member[], ws: Member[], pivoting: boolean, tolerance: number): Member[][] {
  const lefts = ws.map(({ vector }) => vector);
  const forms = vs.map(({ image }) => range.dots(lefts, image).products);
  let G = SmallMatrix.fromColumns(ws.length, range.field as SmallField, forms);
  if (!G.isFinite())
    throw new KrylovError(
      "non-finite",
      "The form gave a NaN or an infinity. Check it, and the scale of V and W.",
    );
  const pairs: Member[][] = [];
  for (;;) {
    let [p, q, largest]: [Member | undefined, Member | undefined, number] = [undefined, undefined, 0];
    for (const v of vs) {
      for (const w of ws) {
        const size = G.get(w.index, v.index).abs / v.size / w.size;
        if (size > Math.max(tolerance, largest) && (pivoting || !p)) [p, q, largest] = [v, w, size];
      }
    }
    if (!p || !q) return pairs;
    const row = G.block(q.index, 0, 1, G.cols).scaled(new Scalar(1).over(G.get(q.index, p.index)));
    G = G.minus(G.block(0, p.index, G.rows, 1).times(row));
    vs.splice(vs.indexOf(p), 1);
    ws.splice(ws.indexOf(q), 1);
    const g = range.dot(q.vector, p.image);
    scale(p, new Scalar(Math.sqrt(g.abs)).over(g));
    scale(q, 1 / Math.sqrt(g.abs));
    for (const v of vs) subtract(v, range.dot(q.vector, v.image), p);
    for (const w of ws) subtract(w, range.dot(p.image, w.vector), q);
    pairs.push([p, q]);
  }
}

/** Σ (testᴴ rest) direction over the triples, where each takes its multiple of `image` from `rest`. */
function expand(space: Space, rest: Vec, triples: [test: Vec, image: Vec, direction: Vec][]): Vector {
  const sum = space.zeros();
  for (const [test, image, direction] of triples) {
    const share = rest.space.dot(test, rest);
    rest.space.set(rest, [1, rest], [share.neg, image]);
    space.set(sum, [1, sum], [share, direction]);
  }
  return space.toVector(sum);
}

/**
 * Combines the columns of V, and those of W, into P and Q with Qᴴ A P = I, and projects vectors on them.
 * Ayachour, "Application de la biorthogonalité aux méthodes de projection", chapter 1.
 */
export function biorthogonalize(
  V: MatrixLike,
  W: MatrixLike,
  options?: BiorthogonalizeOptions,
): BiorthogonalizeResult {
  const { form, pivoting, breakdownTolerance, project, threads } = readOptions(
    CHECKS,
    options,
    "biorthogonalize",
  );
  const [right, left] = [finiteColumns(V, "V"), finiteColumns(W, "W")];
  return Scope.run((scope) => {
    const A = form === undefined ? undefined : bindOperator(scope, form, "form", right.rows).map;
    if (right.rows !== (A?.cols ?? left.rows) || left.rows !== (A?.rows ?? right.rows)) {
      const but = A ? `form is ${A.rows} × ${A.cols}` : "without a form they need as many";
      throw new KrylovError(
        "dimension-mismatch",
        `V has ${right.rows} rows and W has ${left.rows}, but ${but}.`,
      );
    }
    const field = [A, left, ...Object.values(project)].reduce(
      (f, part) => wider(f, part?.field ?? "real"),
      right.field,
    );
    if (field === "quaternion")
      throw new KrylovError("unsupported", "biorthogonalize takes real or complex data, not quaternions.");
    const domain = new Space(scope, right.rows, field);
    const range = domain.related(left.rows);
    const [vs, ws] = [right, left].map(({ rows, cols, data, field: own }, side) =>
      Array.from({ length: cols }, (_, index): Member => {
        const column = data.subarray(index * rows * PARTS[own], (index + 1) * rows * PARTS[own]);
        const vector = domain.related(rows).load({ field: own, length: rows, data: column });
        const image = A && side === 0 ? A.times(vector) : vector;
        return { index, vector, image, size: range.norm(image) };
      }),
    );
    const pairs = pairUp(range, vs, ws, pivoting, breakdownTolerance);

    const load = (space: Space, given: Packed, name: string, family: string): Vec => {
      requireLength(given, space.length, `project.${name}`, `${family} has ${space.length} rows`);
      return space.load(given);
    };
    const solve = (b: Vec): Vector =>
      expand(
        domain,
        b,
        pairs.map(([p, q]) => [q.vector, p.image, p.vector]),
      );
    const [b, v, w] = [
      project.b && load(range, project.b, "b", "W"),
      project.v && load(domain, project.v, "v", "V"),
      project.w && load(range, project.w, "w", "W"),
    ];
    const matrix = (space: Space, members: Member[]): DenseMatrix<Field> =>
      unitColumns(
        space,
        members.map(({ vector }) => ({ vector, length: 1 })),
      );
    return {
      P: matrix(
        domain,
        pairs.map(([p]) => p),
      ),
      Q: matrix(
        range,
        pairs.map(([, q]) => q),
      ),
      rank: pairs.length,
      restV: matrix(domain, vs),
      restW: matrix(range, ws),
      projected: {
        ...(b && { x: solve(b) }),
        ...(v && { v: solve(A?.times(v) ?? v) }),
        ...(w && {
          w: expand(
            range,
            w,
            pairs.map(([p, q]) => [p.image, q.vector, q.vector]),
          ),
        }),
      },
    };
  }, threads);
}
