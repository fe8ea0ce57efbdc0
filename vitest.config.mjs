import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const dist = fileURLToPath(new URL("dist", import.meta.url));

// Tests run the built package as Node loads it, since worker threads can load nothing else.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^krylov$/, replacement: `${dist}/index.js` },
      { find: /^krylov\/(\w+)$/, replacement: `${dist}/$1/index.js` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    maxWorkers: availableParallelism(),
  },
});
