// `krylov build-mpi`: compiles the second addon, which needs only MPI's compiler wrapper. MPICXX may name it.
import { mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { exists, root, run, say, stop } from "./shell.mjs";

const compiler = process.env.MPICXX ?? "mpicxx";
if (!exists(compiler)) {
  stop(`krylov/mpi is built by ${compiler}, which was not found.
On Debian and Ubuntu: apt-get install g++ libopenmpi-dev openmpi-bin`);
}
say("Compiling the MPI addon");
mkdirSync(join(root, "build-mpi"), { recursive: true });
run(compiler, [
  ..."-std=c++20 -O2 -shared -fPIC -Wall -Wextra -DNAPI_VERSION=8 -DOMPI_SKIP_MPICXX -Inative".split(" "),
  ...(process.env.KRYLOV_WERROR ? ["-Werror"] : []),
  ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : []),
  `-I${createRequire(import.meta.url)("node-api-headers").include_dir}`,
  "native/mpi/addon.cpp",
  "native/mpi/channel.cpp",
  "-o",
  "build-mpi/krylov-mpi.node",
]);
