import { ComplexArray, gmres } from "krylov";
import { convergencePlot, htmlReport, patternPlot, spectrumPlot } from "krylov/plots";
import { expect, test } from "vitest";
import { expectError, T, t } from "../support/index.js";

test("a steady rate of convergence is a straight line from corner to corner", () => {
  expect(convergencePlot({ history: [1, 1e-4, 1e-8] })).toContain(
    'points="70.0,40.0 345.0,200.0 620.0,360.0"',
  );
});

test("a pattern has a cell for each entry, and a spectrum a dot for each finite value", () => {
  expect(patternPlot(T).match(/M\d \dh/g)).toEqual([
    "M0 0h",
    "M1 0h",
    "M0 1h",
    "M1 1h",
    "M2 1h",
    "M1 2h",
    "M2 2h",
  ]);
  expect(spectrumPlot(ComplexArray.from([1, 1, Infinity], [2, -2, 0])).match(/<circle/g)).toHaveLength(2);
});

test("degenerate data still draws", () => {
  const pictures = [
    convergencePlot([]),
    convergencePlot({ history: [0] }),
    convergencePlot({ history: [1, 0, Number.NaN] }),
    spectrumPlot([]),
    spectrumPlot([1e-300]),
    patternPlot([]),
    htmlReport([[0]], gmres([[0]], [1])),
  ];
  for (const picture of pictures) expect(picture).not.toMatch(/NaN|Infinity|undefined/);
});

test("bad input is refused", () => {
  expectError(() => convergencePlot(5), "invalid-argument", /results/);
  expectError(() => htmlReport(T, gmres(T, t), { titel: "" }), "unknown-option", /"title"/);
});
