import { expect, test } from "vitest";
import { node } from "../support/index.js";

test("the published types give x its field, and catch wrong options", () => {
  const flags = "--ignoreConfig --noEmit --strict --module nodenext --target es2022";
  const { status, stdout } = node([
    "node_modules/typescript/bin/tsc",
    ...flags.split(" "),
    "test/project/usage.ts",
  ]);
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
