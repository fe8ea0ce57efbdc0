import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readMatrix, readVector, writeMatrix, writeVector } from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { expect, test } from "vitest";
import {
  dataTest,
  hasMpi,
  MPIRUN_FLAGS,
  matrixPath,
  node,
  residualOf,
  root,
  scratch,
} from "../support/index.js";

const mpiTest = test.skipIf(!hasMpi);

function mpirun(ranks, ...args) {
  const result = spawnSync("mpirun", [...MPIRUN_FLAGS, "-n", `${ranks}`, process.execPath, ...args], {
    cwd: root,
    encoding: "utf8",
    timeout: 280_000,
  });
  expect(result.error).toBeUndefined();
  return result;
}

const program = (ranks, source) =>
  mpirun(ranks, "--input-type=module", "-e", `import * as mpi from "krylov/mpi"; ${source}`);
const command = (ranks, ...args) => mpirun(ranks, "dist/cli/main.js", "solve", "--mpi", ...args);

mpiTest.each([1, 2, 3, 4])(
  "every case holds, with the same outcome on each of %i ranks",
  { timeout: 300_000 },
  (ranks) => {
    const folder = scratch();
    const { status, stderr } = mpirun(ranks, "test/mpi/ranks/run.mjs", folder);
    expect(status, stderr).toBe(0);
    const outcomes = Array.from({ length: ranks }, (_, r) =>
      JSON.parse(readFileSync(join(folder, `rank-${r}.json`))),
    );
    for (const own of outcomes) {
      expect(Object.entries(own).filter(([, outcome]) => outcome.error)).toEqual([]);
      expect(own).toEqual(outcomes[0]);
    }
  },
);

mpiTest.each([
  ["is killed", 'process.kill(process.pid, "SIGKILL")'],
  ["exits inside a call", "process.exit(0)"],
])("a rank that %s ends the job", (_, ending) => {
  const { status, stdout } = program(
    2,
    `mpi.gmres((x) => x.map((value, i) => (i + 1) * value), [1, 1, 1], { onProgress: () => mpi.rank === 1 && ${ending} });
    console.log("went on");`,
  );
  expect([status === 0, stdout.includes("went on")]).toEqual([false, false]);
});

mpiTest("a rank that crashes ends the job, and one that finishes fails the others' calls", () => {
  const crash = program(2, 'if (mpi.rank === 1) throw new Error("gave out"); mpi.sum(1);');
  expect([crash.status, crash.stderr]).toEqual([1, expect.stringContaining("gave out")]);
  const early = program(
    2,
    "if (mpi.rank === 0) try { mpi.sum(1); } catch (error) { console.log(error.code); }",
  );
  expect([early.status, early.stdout]).toEqual([0, "rank-failed\n"]);
});

mpiTest("the command solves, and reports once", () => {
  const folder = scratch();
  const [matrix, rhs, out] = ["A.mtx.gz", "b.npy", "x.mtx"].map((name) => join(folder, name));
  const { A, b } = convectionDiffusion3d(10);
  writeMatrix(matrix, A);
  writeVector(rhs, b);
  const solved = command(3, matrix, "--rhs", rhs, "--out", out);
  expect([solved.status, solved.stdout.match(/on 3 ranks/g)?.length]).toEqual([0, 1]);
  expect(residualOf(A, readVector(out), b)).toBeLessThanOrEqual(1e-8);
  const cut = command(2, matrix, "--json", "--method", "gmres", "--max-iterations", "3");
  expect([cut.status, JSON.parse(cut.stdout)]).toMatchObject([
    1,
    { status: "max-iterations", iterations: 3 },
  ]);
  const bad = command(2, matrix, "--rhs", matrix);
  expect([bad.status, bad.stderr.match(/one right-hand side/g)?.length]).toEqual([2, 1]);
});

(hasMpi ? dataTest : test.skip).each(["sherman5", "young1c", "west0479"])(
  "the command solves %s on 3 ranks",
  (name) => {
    const out = join(scratch(), "x.npy");
    expect(command(3, matrixPath(name), "--out", out).status).toBe(0);
    const A = readMatrix(matrixPath(name));
    expect(residualOf(A, readVector(out), A.multiply(new Float64Array(A.cols).fill(1)))).toBeLessThanOrEqual(
      1e-8,
    );
  },
);

test("without its addon, krylov/mpi says what to install and run", () => {
  const cwd = scratch();
  for (const name of ["dist", "package.json"]) cpSync(join(root, name), join(cwd, name), { recursive: true });
  for (const name of ["node_modules", process.env.KRYLOV_BUILD ?? "build"])
    symlinkSync(join(root, name), join(cwd, name));
  writeFileSync(
    join(cwd, "main.mjs"),
    'import "krylov"; await import("krylov/mpi").catch((e) => console.log(e.code, e.message));',
  );
  expect(node(["main.mjs"], { cwd }).stdout).toMatch(
    /^not-installed .*libopenmpi-dev openmpi-bin.*krylov build-mpi/,
  );
});
