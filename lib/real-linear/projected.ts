import type { Column } from "../core/basis.js";
import { type Defect, Givens } from "../core/givens.js";
import { lengthOf, zeros } from "../core/interleaved.js";
import { ROUNDOFF, type Scalar } from "../core/scalar.js";

/** A column of R from row `top` down to its diagonal, and the entry of Qᵀ β e₁ beside that diagonal. */
export interface RealColumn {
  readonly top: number;
  readonly entries: number[];
  readonly weight: number;
}

interface Rotation {
  readonly row: number;
  readonly givens: Givens;
}

/**
 * The QR factorisation behind min ‖β e₁ − κ y − H̄ conj(y)‖. That is a real problem in the real and imaginary parts
 * of y, so each column of H̄ gives two columns, with up to three entries below the diagonal.
 */
export class RealLinearQr {
  /** The rotations that cleared each pair of columns; those that no new column can meet are dropped. */
  private readonly rotations: Rotation[][] = [];
  private steps = 0;
  /** Why no more columns can follow, if that is so. */
  defect: Defect | undefined;
  /** The entries of Qᵀ β e₁ below R. */
  private rest: number[];

  /** A column of H̄ has at most `width` entries down to the diagonal. */
  constructor(
    private readonly kappa: Scalar,
    beta: number,
    private readonly width = Infinity,
  ) {
    this.rest = [beta, 0];
  }

  get residualNorm(): number {
    return lengthOf(this.rest);
  }

  /** Adds `scale` times a column of H̄. A real column that depends on the others gets a coefficient of 0. */
  append(column: Column, scale: number): RealColumn[] {
    const { kappa, rotations } = this;
    const diagonal = 2 * this.steps;
    const top = diagonal - 2 * rotations.length;
    const pair = this.realColumns(column, scale, diagonal - top);
    const noise = scale * column.noise + 10 * ROUNDOFF * kappa.abs;
    for (const earlier of rotations) {
      for (const { row, givens } of earlier) for (const entries of pair) givens.apply(entries, row - top);
    }
    const g = [...this.rest, 0, 0];
    const latest: Rotation[] = [];
    const above = diagonal - top;
    let rank = 0;
    const columns = pair.map((entries, k): RealColumn => {
      for (let row = 2; row >= rank; row--) {
        if (entries[above + row + 1] === 0) continue;
        const givens = new Givens(1, entries, above + row, entries[above + row + 1]);
        for (const both of pair) givens.apply(both, above + row);
        givens.apply(g, row);
        latest.push({ row: diagonal + row, givens });
      }
      const pivot = entries[above + rank];
      if (!(Math.abs(pivot) > noise && Number.isFinite(pivot))) {
        this.defect = Number.isFinite(pivot + noise) ? "singular" : "non-finite";
        return { top, entries: [...zeros(above + k), 1], weight: 0 };
      }
      const upper = [...entries.slice(0, above + rank), ...zeros(k - rank)];
      return { top, entries: [...upper, pivot], weight: g[rank++] };
    });
    if (rotations.push(latest) > this.width) rotations.shift();
    this.steps++;
    this.rest = g.slice(rank);
    return columns;
  }

  /** The images of y_j = 1 and of y_j = i, with `above` rows before the diagonal. */
  private realColumns({ entries, below }: Column, scale: number, above: number): number[][] {
    const ofOne = [...zeros(above + 2 - entries.length), ...entries, below, 0].map((part) => scale * part);
    const ofI = ofOne.map((_, k) => (k % 2 === 0 ? ofOne[k + 1] : -ofOne[k - 1]));
    const { re, im } = this.kappa;
    ofOne[above] += re;
    ofOne[above + 1] += im;
    ofI[above] -= im;
    ofI[above + 1] += re;
    return [ofOne, ofI];
  }
}

/** The interleaved y of R y = Qᵀ β e₁. */
export function backSubstitute(R: readonly RealColumn[]): number[] {
  const y = R.map(({ weight }) => weight);
  for (let j = R.length - 1; j >= 0; j--) {
    const { top, entries } = R[j];
    y[j] /= entries[j - top];
    for (let i = top; i < j; i++) y[i] -= entries[i - top] * y[j];
  }
  return y;
}
