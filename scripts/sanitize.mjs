// `npm run test:sanitize`: the test suite with the addon under AddressSanitizer and UBSan. Needs GCC on Linux.
import { run, runTool } from "./shell.mjs";

Object.assign(process.env, { KRYLOV_BUILD: "build-sanitize", KRYLOV_SANITIZE: "1", KRYLOV_WERROR: "" });
await import("./build.mjs");

// The sanitizer must be loaded before Node, and the C++ library with it for exceptions to work.
const preload = ["libasan.so", "libstdc++.so"].map((name) =>
  run("c++", [`-print-file-name=${name}`], { quiet: true }).trim(),
);
// Node never frees some of its own memory, so leaks are left to the tests that count allocated bytes.
const env = {
  ...process.env,
  LD_PRELOAD: preload.join(":"),
  ASAN_OPTIONS: "detect_leaks=0:allocator_may_return_null=1",
};
runTool("vitest/vitest.mjs", ["run", "--testTimeout=900000", ...process.argv.slice(2)], { env });
