// A chosen transform of a chosen order, with no judgement of the result.
import {
  type Check,
  integer,
  invalid,
  numberWhere,
  oneOf,
  optional,
  readOptions,
  withDefault,
} from "../checks.js";
import { KrylovError } from "../errors.js";
import { anyNumber, finiteNumbers, requireCount, tabulate } from "./numbers.js";
import { AUXILIARIES, type Choice, estimate, NODES, TRANSFORMS, transformFor } from "./transforms.js";

export interface ExtrapolateOptions {
  /** Default "epsilon". */
  method?: "epsilon" | "ala-epsilon" | "polynomial" | "rational" | "e" | "w" | "theta" | "king" | "schroder";
  /** The column of the table. Default 1; "king" and "schroder" take 2, the default, or 3. */
  order?: number;
  /** For "polynomial" and "rational": the z(n) that tends to zero. Default "differences". */
  nodes?: "differences" | "aitken" | "reciprocal" | ((n: number) => number);
  /** For "e", "w" and "theta": the sequences gᵢ(n), from i = 1, of which the error is made. Default "powers". */
  auxiliary?: "powers" | "overholt" | "products" | ((i: number, n: number) => number);
  /** For "ala-epsilon": the recurrence that crosses a block. Default 2. */
  variant?: 1 | 2;
}

function nameOrFunction<Name extends string>(
  names: readonly Name[],
): Check<Name | ((...indices: number[]) => number)> {
  return (value, name) =>
    typeof value === "function"
      ? (...indices) => anyNumber(value(...indices), `The result of ${name}`)
      : oneOf(names)(value, name);
}

const CHECKS = {
  method: withDefault("epsilon", oneOf(TRANSFORMS)),
  order: optional(integer(1)),
  nodes: optional(nameOrFunction(NODES)),
  auxiliary: optional(nameOrFunction(AUXILIARIES)),
  variant: optional(numberWhere("1 or 2", (x) => x === 1 || x === 2) as Check<1 | 2>),
};

const USERS = { nodes: ["polynomial", "rational"], auxiliary: ["e", "w", "theta"], variant: ["ala-epsilon"] };

/** Refuses an option that the chosen method would pass over. `users` lists the methods that take each. */
export function requireUse(settings: { method: string }, users: Record<string, readonly string[]>): void {
  for (const [name, value] of Object.entries(settings)) {
    if (value === undefined || !users[name] || users[name].includes(settings.method)) continue;
    const methods = users[name].map((method) => `"${method}"`).join(", ");
    throw new KrylovError(
      "invalid-argument",
      `Method "${settings.method}" takes no ${name}. That is for ${methods}.`,
    );
  }
}

/**
 * Transforms a sequence into one that should converge faster: entry n is the estimate from the terms from n on.
 * Achakir, "Connexion entre les méthodes de point fixe et d'accélération de la convergence".
 */
export function extrapolate(sequence: ArrayLike<number>, options?: ExtrapolateOptions): number[] {
  const settings: Choice & { order: number | undefined } = readOptions(CHECKS, options, "extrapolate");
  requireUse(settings, USERS);
  const transform = transformFor(settings);
  const { method, order = transform.least } = settings;
  if (transform.least === 2 && order !== 2 && order !== 3)
    throw invalid("order", `2 or 3 for "${method}"`, order);
  const [S, terms] = [finiteNumbers(sequence, "sequence"), transform.terms(order)];
  requireCount(S, terms, "sequence");
  // The end of a block may lie beyond the terms that the order itself takes.
  const reach = method === "ala-epsilon" ? S.length : terms;
  return tabulate(S.length - terms + 1, (n) => estimate(transform, S.slice(n, n + reach), order, n));
}
