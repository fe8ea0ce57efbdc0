// Biome on all TypeScript and JavaScript, clang-format on native/. With --write, they mend what they can.
import { nativeFiles } from "./native-config.mjs";
import { exists, run, runTool, stop } from "./shell.mjs";

const write = process.argv.includes("--write");
// Versions of clang-format disagree in details, so the project keeps to one.
const clangFormat = "clang-format-14";

if (!exists(clangFormat))
  stop(`Linting needs ${clangFormat}. On Debian and Ubuntu: apt-get install ${clangFormat}`);
run(clangFormat, [...(write ? ["-i"] : ["--dry-run", "--Werror"]), ...nativeFiles(/\.(cpp|h)$/)]);
runTool("@biomejs/biome/bin/biome", ["check", "--error-on-warnings", ...(write ? ["--write"] : [])]);
