import { LinearMap } from "../core/linear-map.js";
import type { Vec } from "../core/space.js";
import type { Field } from "../matrix/vectors.js";

/** One field, which lies from `start` on once the unknowns are in the order of the fields. */
export interface Stage {
  readonly start: number;
  readonly inverse: LinearMap;
  /** Its rows of A, in the columns of the fields before it. */
  readonly coupling: LinearMap | undefined;
}

/** Runs `work` on one field's part of each of some vectors. */
function onField<T>({ start, inverse }: Stage, whole: readonly Vec[], work: (...parts: Vec[]) => T): T {
  const [first, ...rest] = whole;
  if (!first) return work();
  return first.space.withPart(first, start, inverse.rows, (part) =>
    onField({ start, inverse, coupling: undefined }, rest, (...parts) => work(part, ...parts)),
  );
}

/** Block forward substitution: t_i = r_i − Σ A_ij z_j over j < i, and z_i = Q_i t_i. */
export class FieldSweep extends LinearMap {
  private signs: number[] | undefined;

  /** `gather` puts the unknowns in the order of the fields, unless they already are. */
  constructor(
    { rows, field }: { rows: number; field: Field },
    private readonly stages: readonly Stage[],
    private readonly gather: LinearMap | undefined,
  ) {
    super(
      rows,
      rows,
      field,
      stages.every(({ inverse }) => inverse.native),
    );
  }

  apply(r: Vec, z: Vec): void {
    this.inFieldOrder(r, z, (t, y) => this.forward(t, y));
  }

  applyAdjoint(r: Vec, z: Vec): void {
    this.inFieldOrder(r, z, (t, y) => {
      for (const stage of this.stages.toReversed()) {
        onField(stage, [t, y], (given, solved) => {
          stage.inverse.applyAdjoint(given, solved);
          const passed = stage.coupling?.adjointTimes(solved);
          if (!passed) return;
          t.space.withPart(t, 0, stage.start, (before) =>
            before.space.set(before, [1, before], [-1, passed]),
          );
          passed.space.recycle(passed);
        });
      }
    });
  }

  /** As `apply`, and overwrites r with H z, where H = diag(±Q_i⁻¹) with the signs that make it positive. */
  applyAndWeigh(r: Vec, z: Vec): void {
    this.signs ??= this.stages.map(({ inverse }) => {
      const space = r.space.related(inverse.rows);
      return space.temporarily(() => {
        const probe = space.random(1);
        return space.dot(probe, inverse.times(probe)).re < 0 ? -1 : 1;
      });
    });
    const { signs } = this;
    this.inFieldOrder(r, z, (t, y) => {
      this.forward(t, y);
      for (const [i, stage] of this.stages.entries())
        if (signs[i] < 0) onField(stage, [t], (part) => part.space.set(part, [-1, part]));
      if (this.gather) this.gather.applyAdjoint(t, r);
      else r.space.set(r, [1, t]);
    });
  }

  private forward(t: Vec, z: Vec): void {
    for (const stage of this.stages) {
      onField(stage, [t, z], (given, solved) => {
        const { coupling } = stage;
        if (coupling) {
          z.space.withPart(z, 0, stage.start, (before) => coupling.apply(before, solved));
          given.space.set(given, [1, given], [-1, solved]);
        }
        stage.inverse.apply(given, solved);
      });
    }
  }

  /** `work` gets a copy of r that it may change, and writes z. */
  private inFieldOrder(r: Vec, z: Vec, work: (t: Vec, y: Vec) => void): void {
    const { gather } = this;
    const { space } = r;
    const [t, y] = gather ? [gather.times(r), space.create()] : [space.copy(r), z];
    work(t, y);
    space.recycle(t);
    if (!gather) return;
    gather.applyAdjoint(y, z);
    space.recycle(y);
  }
}
