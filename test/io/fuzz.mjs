// Mutates sample files and reads them. Anything but a matrix or a prompt KrylovError is a find, and the
// input that caused it is left in the file named at the start.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { KrylovError, readSystem, SparseMatrix, writeMatrix } from "krylov";

const [seconds = 60, seed = 1] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), "krylov-fuzz-"));
const filesIn = (path) => readdirSync(path).map((name) => readFileSync(join(path, name)));

const rows = [
  [4, { re: 1, im: -2 }, 0],
  [2, 5, 1e-30],
];
for (const ending of ["mtx", "npz", "npy", "csv"]) {
  writeMatrix(join(folder, `dense.${ending}`), rows);
  writeMatrix(join(folder, `sparse.${ending}`), SparseMatrix.from(rows));
}
spawnSync("tar", ["cf", "one.tar", "-b", "1", "sparse.mtx"], { cwd: folder });
const samples = [
  ...filesIn(folder),
  Buffer.from(
    "title\n 6 1 1 2 3\nCHA 2 2 2 0\n(3I1) (2I1) (2F4.1) (1P2F4.1)\nMNN 1 1\n133\n12\n 1.0 0.0\n-2.0-3.0\n12\n2\n  15 0.5",
  ),
  Buffer.from('Title;;\n"";"a";"b"\n"1";1,5;2\n"2";3;4\n'),
  ...(process.env.KRYLOV_DATA
    ? filesIn(join(process.env.KRYLOV_DATA, "matrices/formats")).filter((bytes) => bytes.length < 10_000)
    : []),
];

let state = seed;
function below(limit) {
  state = (16807 * state) % 2147483647;
  return state % Math.max(limit, 1);
}
const pick = (items) => items[below(items.length)];
const TOKENS = [
  "0",
  "-1",
  "2147483647",
  "4294967297",
  "1e999",
  "nan",
  "\n",
  " ",
  ",",
  ";",
  '"',
  "(",
  "j",
  "%",
  "\0",
  "\xff\xff\xff\x7f",
  "\x7f\xff\xff\xff",
];

function mutate(bytes) {
  // Headers decide the most, so they are hit the most.
  const at = below(below(2) ? bytes.length : Math.min(bytes.length, 300));
  const splice = (removed, added) =>
    Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  const token = Buffer.from(pick(TOKENS), "latin1");
  return pick([
    () => splice(1, Buffer.of(bytes[at] ^ (1 << below(8)))),
    () => splice(token.length, token),
    () => splice(0, token),
    () => splice(1 + below(16), Buffer.of()),
    () => splice(0, pick(samples).subarray(below(200), 200 + below(40))),
    () => bytes.subarray(0, at),
  ])();
}

const input = join(folder, "input");
console.log(`A find will be left in ${input}`);
const counts = { read: 0, refused: 0 };
for (const end = Date.now() + 1000 * seconds; Date.now() < end; ) {
  let bytes = pick(samples);
  for (let times = 1 + below(3); times > 0; times--) bytes = mutate(bytes);
  if (below(50) === 0) bytes = mutate(gzipSync(bytes));
  writeFileSync(input, bytes);
  const start = process.cpuUsage();
  try {
    readSystem(Uint8Array.from(bytes)).A.dispose?.();
    counts.read++;
  } catch (error) {
    if (!(error instanceof KrylovError) || error.code === "internal") throw error;
    counts.refused++;
  }
  if (process.cpuUsage(start).user > 5e6) throw new Error("A small file took over five seconds.");
}
rmSync(folder, { recursive: true });
console.log(`No finds: ${counts.read} files read, ${counts.refused} refused.`);
