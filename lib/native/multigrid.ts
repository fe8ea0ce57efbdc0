import { area, type Handle } from "../native.js";

/** See the headers of native/amg/. */
interface Multigrid {
  pairUp(sparse: Handle, strength: number, dominance: number): Handle;
  join(first: Handle, next: Handle): Handle;
  coarsen(aggregation: Handle, sparse: Handle): Handle;
  sumGroups(aggregation: Handle, fine: number, coarse: number): void;
  addToMembers(aggregation: Handle, coarse: number, fine: number): void;
  smoother(sparse: Handle): Handle;
  smooth(
    smoother: Handle,
    b: number,
    x: number | undefined,
    y: number,
    weight: number,
    adjoint: boolean,
  ): void;
  pseudoInverse(sparse: Handle, cutoff: number): Handle;
}

export const multigrid = area<Multigrid>("multigrid");
