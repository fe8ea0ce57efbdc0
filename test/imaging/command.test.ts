import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { psnr } from "krylov/imaging";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { command, scratch } from "../support/index.js";
import { degraded, shapes, withChannels } from "./support.js";

function chunk(type, bytes) {
  const body = Buffer.concat([Buffer.from(type), Buffer.from(bytes)]);
  const framed = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)]);
  framed.writeUInt32BE(body.length - 4);
  // gzip ends with the same checksum.
  framed.writeUInt32BE(gzipSync(body).subarray(-8).readUInt32LE(), body.length + 4);
  return framed;
}

function png({ width, height, data }, type, depth = 8, extra = []) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, type, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const bytes = [...data].flatMap((value) => (depth === 16 ? [value >> 8, value & 255] : [value]));
  const rows = bytes.flatMap((byte, k) => (k % (bytes.length / height) === 0 ? [0, byte] : [byte]));
  const chunks = [
    chunk("IHDR", header),
    ...extra,
    chunk("IDAT", deflateSync(Buffer.from(rows))),
    chunk("IEND", []),
  ];
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...chunks]);
}

function run(file, ...flags) {
  const cwd = scratch();
  writeFileSync(join(cwd, "in.png"), file);
  writeFileSync(join(cwd, "out.png"), "old");
  const result = command(["restore", "in.png", "--out", "out.png", ...flags], { cwd });
  return { ...result, out: readFileSync(join(cwd, "out.png")) };
}

const observed = degraded(shapes, { gaussian: 1.5 }, 5);
const grey = ([red]) => [red, red, red];

test.each([
  ["colour", 2, (rgb) => rgb],
  ["grey", 0, ([red]) => [red]],
  ["colour with alpha", 6, (rgb, r) => [...rgb, 8 * r]],
  ["grey with alpha", 4, ([red], r) => [red, 8 * r]],
])("a file in %s is restored, and keeps its kind", (_, type, pick) => {
  const file = png(withChannels(observed, pick), type);
  const { status, stdout, stderr, out } = run(file, "--blur", "gaussian:1.5");
  expect([status, stderr, stdout]).toEqual([0, "", expect.stringMatching(/estimated[\s\S]*Converged/)]);
  const [before, after] = [file, out].map((bytes) => PNG.sync.read(bytes));
  const sharp = type & 2 ? shapes : withChannels(shapes, grey);
  expect(after.colorType).toBe(type);
  expect(psnr(after, sharp)).toBeGreaterThan(psnr(before, sharp) + 3);
  expect(after.data.filter((_, k) => k % 4 === 3)).toEqual(before.data.filter((_, k) => k % 4 === 3));
});

test.each([
  ["16-bit colour", png({ width: 2, height: 1, data: [1, 258, 65535, 40000, 0, 12345] }, 2, 16)],
  ["16-bit grey with alpha", png({ width: 2, height: 1, data: [1, 258, 65534, 40000] }, 4, 16)],
  [
    "a palette",
    png({ width: 2, height: 1, data: [1, 0] }, 3, 8, [chunk("PLTE", [1, 2, 3, 4, 5, 6]), chunk("tRNS", [9])]),
  ],
  ["2-bit grey", png({ width: 4, height: 1, data: [0b00011011] }, 0, 2)],
])("%s loses nothing on the way in and out", (_, file) => {
  const { status, stdout, out } = run(file, "--max-iterations", "0", "--json");
  expect([status, JSON.parse(stdout).status]).toEqual([1, "max-iterations"]);
  const [before, after] = [file, out].map((bytes) => [
    ...PNG.sync.read(bytes, { skipRescale: file[24] === 16 }).data,
  ]);
  expect(after).toEqual(before);
});

test("a transparent colour does not turn black", () => {
  const file = png({ width: 2, height: 1, data: [200, 100] }, 0, 8, [chunk("tRNS", [0, 200])]);
  const { data } = PNG.sync.read(run(file, "--max-iterations", "0").out);
  expect([...data]).toEqual([200, 200, 200, 0, 100, 100, 100, 255]);
});

test("the colour space is kept, and bytes after the end are passed over", () => {
  const gamma = chunk("gAMA", [0, 1, 134, 160]);
  const { status, out } = run(
    Buffer.concat([png(observed, 2, 8, [gamma]), Buffer.from("\r\n")]),
    "--blur",
    "motion:3,45",
  );
  expect([status, PNG.sync.read(out).gamma]).toEqual([0, 1]);
});

test.each([
  [Buffer.from("JFIF"), [], /in.png: it is not a PNG/],
  [png(observed, 2).subarray(0, 500), [], /damaged/],
  [png({ width: 400, height: 1, data: [1, 2, 3] }, 2), [], /damaged/],
  [png({ width: 1e6, height: 1e6, data: [] }, 2), [], /the limit is \S+ megapixels/],
  [png(observed, 2), ["--blur", "1.5"], /gaussian:SIGMA/],
  [png(observed, 2), ["--noise", "-1"], /noise must be/],
])("bad input is refused, and the old output stays: %#", (file, flags, message) => {
  const { status, stderr, out } = run(file, ...flags);
  expect([status, stderr, `${out}`]).toEqual([2, expect.stringMatching(message), "old"]);
});
