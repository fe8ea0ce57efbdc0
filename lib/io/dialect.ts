// How a table of numbers was saved: its separator, its decimal mark, and what stands above it.
import { damaged } from "./contents.js";
import { type Line, linesOf, quoted } from "./text.js";

export interface Dialect {
  /** " " stands for any blanks. */
  readonly separator: string;
  readonly decimalComma: boolean;
  /** Whether each row starts with a label, as pandas and R write them. */
  readonly labelled: boolean;
  /** The names of the columns, if there are any. */
  readonly header: string[];
  readonly comments: string[];
  readonly first: Line;
}

/** Enough lines to tell the dialect by. */
const SAMPLE = 200;

/** But not a spreadsheet's error, such as #DIV/0!. */
const COMMENT = /^\s*(%|#(?!N\/A|[A-Z/0_]+[!?]))/;
const NUMERIC = /^\(?([-+−.]*\p{Nd}|[-+]?(nan|inf|infinity|na|n\/a|null|none|#\w.*)$)/iu;

function fieldsOf(text: string, separator: string): string[] {
  const fields =
    separator === " "
      ? text.trim().split(/\s+/)
      : text.replace(/"[^"]*"/g, (inner) => inner.replaceAll(separator, "_")).split(separator);
  return fields.map((field) => field.trim().replace(/^"|"$/g, ""));
}

function separatorOf(texts: string[]): string {
  const unquoted = texts.map((text) => text.replace(/"[^"]*"/g, "0").trim());
  const inAll = (pattern: RegExp): boolean => unquoted.every((text) => pattern.test(text));
  if (inAll(/;/)) return ";";
  if (inAll(/\|/)) return "|";
  if (inAll(/[^,\s] *\t+ *[^,\s]/) && !unquoted.some((text) => /\S +\S/.test(text))) return "\t";
  return unquoted.some((text) => text.includes(",")) && !inAll(/[^,\s]\s+[^,\s]/)
    ? ","
    : texts.some((text) => text.includes('"')) && !inAll(/\s/)
      ? ","
      : " ";
}

/** A row with a slip in it must not pass for a title, so only one that is mostly words does. */
function isHeading(text: string): boolean {
  const words = text.split(/[\s,;|"]+/).filter(Boolean);
  const numbers = words.filter((word) => NUMERIC.test(word)).length;
  return words.length === 0 || (!NUMERIC.test(words[0]) && numbers < words.length / 2);
}

export function dialectOf(text: Uint8Array): Dialect {
  const comments: string[] = [];
  const headings: Line[] = [];
  const sample: Line[] = [];
  for (const line of linesOf(text)) {
    if (COMMENT.test(line.text)) {
      if (sample.length === 0) comments.push(line.text);
    } else if (sample.length === 0 && isHeading(line.text)) headings.push(line);
    else if (/[^\s,;|]/.test(line.text) && sample.push(line) === SAMPLE) break;
    if (headings.length > SAMPLE) break;
  }
  if (sample.length === 0) {
    const formats = "Matrix Market, Harwell-Boeing, NumPy, SciPy, MATLAB, PETSc or a table of numbers";
    throw damaged(
      headings.length === 0
        ? "it holds no data."
        : `expected ${formats}, but found ${quoted(headings[0].text)}.`,
      headings[0]?.number,
    );
  }
  const separator = separatorOf(sample.map((line) => line.text));
  // pandas heads its columns ",0,1,2": an empty corner above the labels of the rows.
  if (
    sample.length > 1 &&
    separator !== " " &&
    fieldsOf(sample[0].text, separator).every((field, k) => field === (k === 0 ? "" : `${k - 1}`))
  ) {
    headings.push(sample.shift() as Line);
  }
  const names = fieldsOf(
    headings.findLast((line) => /\w/.test(line.text))?.text ?? comments.at(-1)?.replace(/^\s*[#%]/, "") ?? "",
    separator,
  );
  const labelled =
    names[0] === "" &&
    names.length > 1 &&
    names.slice(1).every(Boolean) &&
    names.length === fieldsOf(sample[0].text, separator).length;

  const withComma =
    separator === ","
      ? []
      : sample.flatMap((line) => fieldsOf(line.text, separator)).filter((field) => field.includes(","));
  if (
    separator !== ";" &&
    withComma.length > 0 &&
    withComma.every((field) => /^[-+]?[1-9]\d{0,2}(,\d{3})+$/.test(field))
  ) {
    throw damaged(
      `the comma in ${quoted(withComma[0])} could mark decimals or thousands. Save the numbers with a decimal point and no grouping.`,
    );
  }
  const decimalComma = withComma.length > 0 || (separator === ";" && text.includes(44, sample[0].start));
  return {
    separator,
    decimalComma,
    labelled,
    header: names.slice(labelled ? 1 : 0),
    comments,
    first: sample[0],
  };
}
