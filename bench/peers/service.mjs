// The example service holding two model problems. It reports on itself whenever its parent asks.
import { monitorEventLoopDelay } from "node:perf_hooks";
import { convectionDiffusion3d } from "krylov/gallery";
import { createService } from "../../examples/server.mjs";

const matrices = new Map([20, 100].map((g) => [`grid${g}`, convectionDiffusion3d(g).A]));
const delay = monitorEventLoopDelay({ resolution: 1 });
const service = createService(matrices).listen(0, "127.0.0.1", () => process.send(service.address().port));
process.on("message", () => {
  process.send({
    p99: delay.percentile(99) / 1e6,
    longest: delay.max / 1e6,
    megabytes: process.memoryUsage.rss() / 2 ** 20,
  });
  delay.reset();
  delay.enable();
});
process.on("disconnect", () => process.exit());
