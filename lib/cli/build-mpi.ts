import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";

export function addBuildMpi(program: Command): void {
  program
    .command("build-mpi")
    .description("compile the optional addon behind krylov/mpi and solve --mpi, against this machine's MPI")
    .action(() => {
      const script = fileURLToPath(new URL("../../scripts/build-mpi.mjs", import.meta.url));
      process.exitCode = spawnSync(process.execPath, [script], { stdio: "inherit" }).status ?? 2;
    });
}
