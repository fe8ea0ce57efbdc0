// `npm run fuzz -- [SECONDS] [SEED]`: damaged files through every reader, under AddressSanitizer and UBSan.
import { sanitizedEnvironment } from "./sanitizers.mjs";
import { run } from "./shell.mjs";

run(process.execPath, ["test/io/fuzz.mjs", ...process.argv.slice(2)], { env: await sanitizedEnvironment() });
