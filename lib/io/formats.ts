// Tells a file's format by its content.

import { DenseMatrix } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { startsWith } from "./binary.js";
import { inflate, isGzip, isTar, isZip, tarMembers, zipMembers } from "./containers.js";
import { type Contents, damaged, type ReadOptions } from "./contents.js";
import { findTypeLine, parseHarwellBoeing } from "./harwell-boeing.js";
import { isMatlab, parseMatlab } from "./matlab.js";
import { isMarketBanner, parseMatrixMarket } from "./matrix-market.js";
import { isNpy, parseNpy } from "./npy.js";
import { parseNpz } from "./npz.js";
import { isPetsc, parsePetsc } from "./petsc.js";
import { named } from "./source.js";
import { parseTable } from "./table.js";
import { firstLines, plainText } from "./text.js";

/** As in a gzipped archive of gzipped files. */
const DEEPEST = 3;

const NOT_READ = {
  BZh: "bzip2",
  "\xfd7zXZ": "xz",
  "(\xb5/\xfd": "zstd",
  "\x89HDF": "HDF5",
  "\xd0\xcf\x11\xe0": "Excel",
};

export function parseContents(bytes: Uint8Array, options: ReadOptions, depth = 0): Contents {
  if (depth > DEEPEST) throw damaged("it is packed too many times over.");
  if (isGzip(bytes)) return parseContents(inflate(bytes), options, depth + 1);
  if (isTar(bytes)) return parseArchive(tarMembers(bytes), options, depth);
  if (isZip(bytes)) {
    const members = zipMembers(bytes);
    if (members.has("[Content_Types].xml") || members.has("mimetype"))
      throw damaged("it is a spreadsheet or another document. Save it as CSV.");
    return [...members.keys()].every((name) => name.endsWith(".npy"))
      ? parseNpz(members, options.name)
      : parseArchive(members, options, depth);
  }
  if (isNpy(bytes)) return { A: parseNpy(bytes) };
  if (isMatlab(bytes)) return parseMatlab(bytes, options.name);
  if (isPetsc(bytes)) return parsePetsc(bytes);
  const [, other] = Object.entries(NOT_READ).find(([magic]) => startsWith(bytes, magic)) ?? [];
  if (other)
    throw damaged(`it is in the ${other} format, which krylov does not read. Unpack or convert it first.`);

  const text = plainText(bytes);
  const lines = firstLines(text, 8);
  if (lines.some(isMarketBanner)) return parseMatrixMarket(text);
  return findTypeLine(lines) >= 0 ? parseHarwellBoeing(text, lines) : parseTable(text, options);
}

/** The SuiteSparse collection keeps a matrix in NAME/NAME.mtx or .rb, and its right-hand side in NAME_b. */
function parseArchive(
  members: Map<string, () => Uint8Array>,
  { name, ...options }: ReadOptions,
  depth: number,
): Contents {
  const read = (member: string): Contents => {
    try {
      return parseContents((members.get(member) as () => Uint8Array)(), options, depth + 1);
    } catch (error) {
      throw named(member, error);
    }
  };
  const names = [...members.keys()].filter((member) => !/(^|\/)(\.[^/]|__MACOSX)|\/$/.test(member));
  const stem = (member: string): string => member.replace(/(\.\w+)?(\.gz)?$/, "");
  const isMain = (member: string): boolean =>
    !member.endsWith(".txt") &&
    (/(^|\/)([^/]+)\/\2$/.test(stem(member)) || names.some((other) => stem(other) === `${stem(member)}_b`));
  const main = name
    ? names.find((member) => `/${member}`.endsWith(`/${name}`))
    : names.length === 1
      ? names[0]
      : names.find(isMain);
  if (!main)
    throw damaged(
      `it holds ${
        names
          .slice(0, 20)
          .map((member) => JSON.stringify(member))
          .join(", ") || "no files"
      }. Choose one with the option "name".`,
    );
  const { A, b } = read(main);
  const rightName = names.find((member) => stem(member) === `${stem(main)}_b`);
  const right: Matrix | undefined = rightName ? read(rightName).A : b;
  return { A, b: right && DenseMatrix.from(right) };
}
