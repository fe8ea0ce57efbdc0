import { fieldPlot } from "krylov/plots";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { expectError } from "../support/index.ts";

function pixels(svg) {
  const { data, width, height } = PNG.sync.read(Buffer.from(svg.match(/base64,([^"]+)/)[1], "base64"));
  return (x, y) => [
    ...data.subarray(4 * (Math.floor(x * width) + width * Math.floor(y * height))).subarray(0, 4),
  ];
}

test("a grid has its first row at the bottom, red above zero and blue below", () => {
  const svg = fieldPlot([-2, 0, Number.NaN, 1], { columns: 2, title: "a < b" });
  const at = pixels(svg);
  expect(at(0, 0.9)[2]).toBeGreaterThan(at(0, 0.9)[0]);
  expect(at(0.9, 0)[0]).toBeGreaterThan(at(0.9, 0)[2]);
  expect([at(0.9, 0.9), at(0, 0)[3]]).toEqual([[248, 248, 248, 255], 0]);
  expect(svg).toMatch(/a &#60; b[\s\S]*>-2<[\s\S]*>0<[\s\S]*>2</);
});

test("triangles are interpolated, and what lies outside them is blank", () => {
  const at = pixels(fieldPlot([0, 1, 0], { mesh: { x: [0, 3, 0], y: [0, 0, 3], triangles: [0, 1, 2] } }));
  expect(at(0.9, 0.1)[3]).toBe(0);
  expect(at(0.3, 0.5)).toEqual(at(0.3, 0.9));
  expect(at(0.7, 0.9)[1]).toBeLessThan(at(0.3, 0.9)[1]);
});

test("bad input is explained", () => {
  expectError(() => fieldPlot([1, 2, 3], { columns: 2 }), "dimension-mismatch", /rows of 2/);
  expectError(() => fieldPlot([1]), "invalid-argument", /columns, or a mesh/);
  expectError(
    () => fieldPlot([1], { mesh: { x: [0], y: [0], triangles: [0, 0, 1] } }),
    "index-out-of-range",
    /triangles/,
  );
  expectError(
    () => fieldPlot([1], { mesh: { x: [Infinity], y: [0], triangles: [] } }),
    "non-finite",
    /mesh.x/,
  );
});
