import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import { KrylovError } from "../errors.js";

/** See native/mpi/channel.h. A wait returns 0 if some rank has given up. */
interface Channel {
  rank(): number;
  ranks(): number;
  /** Those on this machine. */
  ranksHere(): number;
  sum(numbers: Float64Array): number;
  send(to: number, numbers: Float64Array): void;
  expect(from: number, count: number): void;
  complete(received: Float64Array): number;
  recover(): void;
  finish(): void;
}

function load(): Channel {
  if (!isMainThread) throw new KrylovError("unsupported", "krylov/mpi runs only on the main thread.");
  const path = fileURLToPath(new URL("../../build-mpi/krylov-mpi.node", import.meta.url));
  const advice =
    'Install Open MPI (on Debian and Ubuntu: apt-get install g++ libopenmpi-dev openmpi-bin), then run "npx krylov build-mpi".';
  if (!existsSync(path)) throw new KrylovError("not-installed", `krylov/mpi has not been built. ${advice}`);
  try {
    return createRequire(import.meta.url)(path);
  } catch (cause) {
    throw new KrylovError("not-installed", `krylov/mpi could not be loaded. ${advice}`, { cause });
  }
}

export const channel = load();
