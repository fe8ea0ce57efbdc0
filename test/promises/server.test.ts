import { once } from "node:events";
import { SparseMatrix } from "krylov";
import { expect, onTestFinished, test } from "vitest";
import { createService } from "../../examples/server.mjs";
import { expectClose, T, t } from "../support/index.js";

test("the example service solves posted systems and explains bad ones", async () => {
  const service = createService(new Map([["T", SparseMatrix.from(T)]])).listen(0, "127.0.0.1");
  onTestFinished(() => service.close());
  await once(service, "listening");
  const post = (path, body) =>
    fetch(`http://127.0.0.1:${service.address().port}/${path}`, { method: "POST", body });

  expectClose((await (await post("", JSON.stringify({ A: T, b: t }))).json()).x, [1, 2, 3]);
  expectClose(new Float64Array(await (await post("T", Float64Array.from(t))).arrayBuffer()), [1, 2, 3]);
  for (const [path, body] of [
    ["", "{"],
    ["", "null"],
    ["", JSON.stringify({ A: T, b: [1] })],
    ["T", "short"],
  ]) {
    const response = await post(path, body);
    expect([response.status, await response.json()]).toEqual([
      400,
      expect.objectContaining({ error: expect.any(String) }),
    ]);
  }
});
