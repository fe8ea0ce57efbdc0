// Plain JavaScript arithmetic and fixtures, independent of the library's kernels.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ComplexArray, KrylovError, QuaternionArray, SparseMatrix } from "krylov";
import { expect, onTestFinished, test } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** A test that needs the folder named by KRYLOV_DATA, and is skipped without it. */
export const dataTest = test.skipIf(!process.env.KRYLOV_DATA);
export const dataPath = (...names) => join(process.env.KRYLOV_DATA, ...names);
export const matrixPath = (name) => dataPath("matrices", `${name}.mtx.gz`);

export const T = [
  [4, 1, 0],
  [2, 5, 1],
  [0, 3, 6],
];
export const t = [6, 15, 24];

export const ones = (n) => new Float64Array(n).fill(1);
export const diagonal = (entries) =>
  SparseMatrix.fromDiagonals({
    rows: entries.length,
    cols: entries.length,
    offsets: [0],
    diagonals: [entries],
  });

/** Uniform numbers in (0, 1) from the Lehmer generator s ← 16807 s mod (2³¹ − 1). */
export function generator(seed = 1) {
  let s = seed;
  return () => {
    s = (16807 * s) % 2147483647;
    return s / 2147483647;
  };
}

export const PARTS = { real: 1, complex: 2, quaternion: 4 };
export const partsOf = (x) => PARTS[x.field ?? "real"];
export const numbersOf = (x) => x.data ?? x;

export function vectorOf(numbers, field) {
  const data = Float64Array.from(numbers);
  return field === "real" ? data : field === "complex" ? new ComplexArray(data) : new QuaternionArray(data);
}

export const randomVector = (n, field, random) =>
  vectorOf(
    Array.from({ length: n * PARTS[field] }, () => random() - 0.5),
    field,
  );

/** A matrix from a list of [row, column, ...parts]. */
export function fromEntries(rows, cols, entries, field = "real") {
  return SparseMatrix.fromTriplets({
    rows,
    cols,
    rowIndices: entries.map((entry) => entry[0]),
    colIndices: entries.map((entry) => entry[1]),
    values: vectorOf(
      entries.flatMap((entry) => entry.slice(2)),
      field,
    ),
  });
}

/** I ⊗ T + T ⊗ I + shift I, for the tridiagonal T with −1 − wind, 2 and −1 + wind. */
export function grid(wind = 0.5, g = 16, shift = 0) {
  const entries = [];
  for (let i = 0; i < g * g; i++) {
    entries.push([i, i, 4 + shift]);
    for (const [stride, at] of [
      [1, i % g],
      [g, Math.floor(i / g)],
    ]) {
      if (at > 0) entries.push([i, i - stride, -1 - wind]);
      if (at < g - 1) entries.push([i, i + stride, -1 + wind]);
    }
  }
  return fromEntries(g * g, g * g, entries);
}

function asQuaternions(x) {
  const [numbers, parts] = [numbersOf(x), partsOf(x)];
  return (i) => [0, 1, 2, 3].map((p) => (p < parts ? numbers[i * parts + p] : 0));
}

/** A x or Aᴴ x as interleaved numbers, by Hamilton's rules, in the wider field. */
export function multiply(matrix, x, adjoint = false) {
  const { rows, cols, rowPointers, colIndices, values } = SparseMatrix.from(matrix).toCsr();
  const parts = Math.max(partsOf(values), partsOf(x));
  const y = new Float64Array((adjoint ? cols : rows) * parts);
  const [entry, component] = [asQuaternions(values), asQuaternions(x)];
  for (let i = 0; i < rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      const [to, from] = adjoint ? [colIndices[k], i] : [i, colIndices[k]];
      if (parts === 1) {
        y[to] += values[k] * x[from];
        continue;
      }
      const [a, b, c, d] = entry(k).map((part, p) => (adjoint && p > 0 ? -part : part));
      const [e, f, g, h] = component(from);
      const product = [
        a * e - b * f - c * g - d * h,
        a * f + b * e + c * h - d * g,
        a * g - b * h + c * e + d * f,
        a * h + b * g - c * f + d * e,
      ];
      for (let p = 0; p < parts; p++) y[to * parts + p] += product[p];
    }
  }
  return y;
}

export function norm(x) {
  const numbers = numbersOf(x);
  const largest = numbers.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest === 0
    ? 0
    : largest * Math.sqrt(numbers.reduce((sum, value) => sum + (value / largest) ** 2, 0));
}

/** ‖x − y‖/‖y‖ over their numbers. */
export function relativeDistance(x, y) {
  const [a, b] = [numbersOf(x), numbersOf(y)];
  expect(a.length).toBe(b.length);
  const distance = norm(Float64Array.from(a, (value, i) => value - b[i]));
  return distance === 0 ? 0 : distance / norm(b);
}

/** ‖b − A x‖/‖b‖. */
export function residualOf(A, x, b) {
  const [entry, parts] = [asQuaternions(b), partsOf(x)];
  const wide =
    parts === partsOf(b) ? b : Array.from({ length: b.length }, (_, i) => entry(i).slice(0, parts)).flat();
  return relativeDistance(multiply(A, x), wide);
}

export function expectClose(x, expected, tolerance = 1e-9) {
  expect(relativeDistance(x, expected), `${[...numbersOf(x)].slice(0, 8)}`).toBeLessThanOrEqual(tolerance);
}

export function expectError(action, code, message) {
  let error: KrylovError;
  try {
    action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(KrylovError);
  expect({ code: error.code, message: error.message }).toEqual({
    code,
    message: expect.stringMatching(message),
  });
}

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "krylov-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs Node in the package, so that a script can import "krylov". */
export function node(args, options = {}) {
  return spawnSync(process.execPath, args, { cwd: root, encoding: "utf8", timeout: 300_000, ...options });
}

/** Runs a module in a process of its own, expects it to exit cleanly, and returns the JSON that it prints. */
export function runScript(source, env = {}) {
  const { status, stdout, stderr } = node(["--input-type=module", "-e", source], {
    env: { ...process.env, ...env },
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

export const command = (args, options) => node([join(root, "dist/cli/main.js"), ...args], options);

export const hasMpi = existsSync(join(root, "build-mpi/krylov-mpi.node"));
/** For more ranks than cores, on this machine alone. */
export const MPIRUN_FLAGS =
  "--allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca mpi_yield_when_idle 1".split(
    " ",
  );
