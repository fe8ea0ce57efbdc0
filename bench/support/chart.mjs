import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { COLOURS, label, svg, tag } from "../../dist/plots/markup.js";
import { work } from "./system.mjs";

/** Draws ratios as bars in bench/.work/, with a line where the two sides are level. */
export function saveBars(file, title, bars) {
  const [left, width, height] = [370, 330, 26];
  const x = (ratio) => left + (width * ratio) / Math.max(...bars.map(([, value]) => value));
  const parts = bars.flatMap(([name, ratio], k) => {
    const y = 44 + k * height;
    return [
      label(left - 8, y + 13, name, { "text-anchor": "end" }),
      tag("rect", { x: left, y, width: x(ratio) - left, height: 18, fill: COLOURS[0] }),
      label(x(ratio) + 6, y + 13, `${ratio.toPrecision(2)} ×`, { "text-anchor": "start" }),
    ];
  });
  const level = tag("path", { d: `M${x(1).toFixed(1)} 38v${bars.length * height + 4}`, stroke: COLOURS[1] });
  writeFileSync(
    join(work, file),
    svg(left + width + 60, 54 + bars.length * height, title, [...parts, level]),
  );
}
