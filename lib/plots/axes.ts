import { label, tag } from "./markup.js";

export interface Axis {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  /** The values are exponents of ten. */
  readonly logarithmic?: boolean;
  readonly whole?: boolean;
}

export const AREA = { left: 70, right: 620, top: 40, bottom: 360 } as const;

/** Round numbers that span the axis. */
function ticksOf({ least, most, logarithmic, whole }: Axis): number[] {
  const span = most - least > 1e-9 * Math.abs(most) ? most - least : Math.abs(most) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 6));
  const fine = power * ([1, 2, 5, 10].find((factor) => span / (factor * power) <= 8) ?? 10);
  const step = logarithmic || whole ? Math.max(fine, 1) : fine;
  const first = Math.floor(least / step);
  return Array.from(
    { length: Math.max(Math.ceil(most / step) - first, 1) + 1 },
    (_, k) => (first + k) * step,
  );
}

function tickText(value: number, { logarithmic }: Axis): string {
  if (logarithmic) return value === 0 ? "1" : `1e${value}`;
  const rounded = Number(value.toPrecision(10));
  return rounded !== 0 && Math.abs(Math.log10(Math.abs(rounded)) - 1) > 4
    ? rounded.toExponential()
    : String(rounded);
}

/** A grid with its labels, and where a point falls on it. */
export function axes(
  across: Axis,
  up: Axis,
): { parts: string[]; x: (value: number) => number; y: (value: number) => number } {
  const { left, right, top, bottom } = AREA;
  const [xs, ys] = [ticksOf(across), ticksOf(up)];
  const share = (ticks: number[], value: number): number =>
    (value - ticks[0]) / (ticks[ticks.length - 1] - ticks[0]);
  const x = (value: number): number => left + (right - left) * share(xs, value);
  const y = (value: number): number => bottom - (bottom - top) * share(ys, value);
  const line = (x1: number, y1: number, x2: number, y2: number): string =>
    tag("line", { x1, y1, x2, y2, stroke: "#ddd" });
  const parts = [
    ...xs.map(
      (value) =>
        line(x(value), top, x(value), bottom) + label(x(value), bottom + 18, tickText(value, across)),
    ),
    ...ys.map(
      (value) =>
        line(left, y(value), right, y(value)) +
        label(left - 6, y(value) + 4, tickText(value, up), { "text-anchor": "end" }),
    ),
    label((left + right) / 2, bottom + 38, across.name),
    label(-(top + bottom) / 2, 16, up.name, { transform: "rotate(-90)" }),
  ];
  return { parts, x, y };
}
