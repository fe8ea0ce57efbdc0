import type { Command } from "commander";
import { solve } from "../auto/solve.js";
import type { Progress } from "../core/options.js";
import { convectionDiffusion3d } from "../gallery/convection-diffusion.js";
import { describeMatrix, printResult, printRows, relativeError } from "./summary.js";

function run(): void {
  const { A, b, x } = convectionDiffusion3d(64);
  printRows({ problem: "convection-diffusion on a 64 × 64 × 64 grid", matrix: `${describeMatrix(A)}\n` });
  let shown = 1;
  const onProgress = ({ iteration, relativeResidual }: Progress): void => {
    if (relativeResidual > shown / 10) return;
    shown = relativeResidual;
    console.log(
      `  iteration ${String(iteration).padStart(4)}   relative residual ${relativeResidual.toExponential(1)}`,
    );
  };
  const result = solve(A, b, { onProgress });
  console.log();
  printResult(result, relativeError(result.x, x));
  process.exitCode = result.converged ? 0 : 1;
}

export function addDemo(program: Command): void {
  program.command("demo").description("solve a generated 3-D problem").action(run);
}
