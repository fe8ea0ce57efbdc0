import { run } from "./shell.mjs";

/** Builds the addon under AddressSanitizer and UBSan, and returns an environment that loads it. Needs GCC on Linux. */
export async function sanitizedEnvironment() {
  Object.assign(process.env, { KRYLOV_BUILD: "build-sanitize", KRYLOV_SANITIZE: "1", KRYLOV_WERROR: "" });
  await import("./build.mjs");
  // The sanitizer must be loaded before Node, and the C++ library with it for exceptions to work.
  const preload = ["libasan.so", "libstdc++.so"].map((name) =>
    run("c++", [`-print-file-name=${name}`], { quiet: true }).trim(),
  );
  // Node never frees some of its own memory, so leaks are left to the tests that count allocated bytes.
  return {
    ...process.env,
    LD_PRELOAD: preload.join(":"),
    ASAN_OPTIONS: "detect_leaks=0:allocator_may_return_null=1",
  };
}
