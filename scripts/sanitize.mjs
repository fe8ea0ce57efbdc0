// `npm run test:sanitize`: the test suite with the addon under AddressSanitizer and UBSan.
import { sanitizedEnvironment } from "./sanitizers.mjs";
import { runTool } from "./shell.mjs";

runTool("vitest/vitest.mjs", ["run", "--testTimeout=900000", ...process.argv.slice(2)], {
  env: await sanitizedEnvironment(),
});
