/** Text that stays text in SVG or HTML, whatever a file was called. */
export function escaped(text: unknown): string {
  return String(text)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An element around markup. Attributes are escaped, and numbers among them rounded. */
export function tag(name: string, attributes: Record<string, string | number>, inner = ""): string {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escaped(typeof value === "number" ? Number(value.toFixed(2)) : value)}"`,
  );
  return `<${name}${list.join("")}>${inner}</${name}>`;
}

export function label(
  x: number,
  y: number,
  text: string,
  attributes: Record<string, string | number> = {},
): string {
  return tag("text", { x, y, "text-anchor": "middle", fill: "#222", ...attributes }, escaped(text));
}

export function svg(width: number, height: number, title: string, parts: string[]): string {
  const shown = title.length > width / 9 ? `…${title.slice(-Math.floor(width / 9))}` : title;
  const heading = [
    tag("title", {}, escaped(title)),
    tag("rect", { width, height, fill: "white" }),
    label(width / 2, 24, shown, { "font-size": 15, "font-weight": "bold" }),
  ];
  const frame = {
    xmlns: "http://www.w3.org/2000/svg",
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    role: "img",
  };
  return `${tag("svg", { ...frame, "font-family": "sans-serif", "font-size": 12 }, [...heading, ...parts].join("\n"))}\n`;
}

/** Okabe and Ito's colours, which stay distinct to colour-blind readers. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
