// The format of Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design".
import { MOST_ENTRIES } from "../checks.js";
import { KrylovError } from "../errors.js";
import { DenseMatrix, finiteColumns } from "../matrix/dense.js";
import type { Matrix } from "../matrix/matrix.js";
import { SparseMatrix } from "../matrix/sparse.js";
import { type Field, PARTS, unpack } from "../matrix/vectors.js";
import { files, type MarketBody } from "../native/files.js";

const NUMBERS_PER_VALUE: Record<string, number> = { real: 1, double: 1, integer: 1, complex: 2, pattern: 0 };
/** In the order of the addon's enumeration. */
const SYMMETRIES = ["general", "symmetric", "skew-symmetric", "hermitian"];

function reject(line: number, problem: string): KrylovError {
  return new KrylovError("invalid-file", `line ${line}: ${problem}`);
}

/** The lines that are not blank, in lower-case words, each with its number and where the next starts. */
function* linesOf(bytes: Uint8Array): Generator<{ words: string[]; line: number; end: number }> {
  const decoder = new TextDecoder();
  for (let start = 0, line = 1; start < bytes.length; line++) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length;
    const text = decoder.decode(bytes.subarray(start, Math.min(end, start + 1024))).trim();
    if (text) yield { words: text.toLowerCase().split(/\s+/), line, end };
    start = end;
  }
}

function choice(word: string | undefined, known: string[], line: number): string {
  if (word !== undefined && known.includes(word)) return word;
  throw reject(
    line,
    `expected one of ${known.join(", ")} in the header, but found ${word ? `"${word}"` : "nothing"}.`,
  );
}

export function parseMatrixMarket(bytes: Uint8Array): Matrix {
  const lines = linesOf(bytes);
  const { words: banner, line: top } = lines.next().value ?? { words: [], line: 1 };
  if (!/^%%?matrixmarket$/.test(banner[0]))
    throw reject(top, 'expected a header that starts with "%%MatrixMarket matrix".');
  choice(banner[1], ["matrix"], top);
  const sparse = choice(banner[2], ["coordinate", "array"], top) === "coordinate";
  const parts = NUMBERS_PER_VALUE[choice(banner[3], Object.keys(NUMBERS_PER_VALUE), top)];
  const symmetry = SYMMETRIES.indexOf(choice(banner[4], SYMMETRIES, top));
  if (!sparse && parts === 0) throw reject(top, "an array cannot be a pattern.");

  for (const { words, line, end } of lines) {
    if (words[0].startsWith("%")) continue;
    const sizes = words.map(Number);
    if (words.length !== (sparse ? 3 : 2) || !words.every((word) => /^\+?\d+$/.test(word))) {
      throw reject(
        line,
        `expected the numbers of rows${sparse ? ", columns and entries" : " and columns"}, but found "${words.join(" ").slice(0, 60)}".`,
      );
    }
    if (sizes.some((size) => size > MOST_ENTRIES)) throw reject(line, `no size can exceed ${MOST_ENTRIES}.`);
    const [rows, cols, entries] = sizes;
    if (symmetry > 0 && rows !== cols) throw reject(line, `a ${SYMMETRIES[symmetry]} matrix must be square.`);
    const body: MarketBody = [bytes.subarray(end), line + 1, rows, cols, parts, symmetry];
    if (sparse) return SparseMatrix.adopt(files.parseCoordinate(...body, entries));
    return new DenseMatrix<Field>(
      rows,
      cols,
      unpack(files.parseArray(...body), parts === 2 ? "complex" : "real"),
    );
  }
  throw reject(top, "the header is not followed by the size of the matrix.");
}

/** Entries in one piece of output. */
const CHUNK = 2 ** 18;

/** The text of a matrix in pieces, with every number exact. */
export function* formatMatrixMarket(A: Matrix): Generator<Uint8Array> {
  const { rows, cols, field } = A;
  if (field === "quaternion") {
    throw new KrylovError(
      "unsupported",
      "Matrix Market has no quaternions. Write the four parts as real matrices.",
    );
  }
  if (A instanceof SparseMatrix) {
    yield Buffer.from(`%%MatrixMarket matrix coordinate ${field} general\n${rows} ${cols} ${A.nonzeros}\n`);
    const step = Math.ceil((CHUNK * rows) / Math.max(A.nonzeros, 1));
    for (let row = 0; row < rows; row += step)
      yield files.formatCoordinate(A.handle, row, Math.min(row + step, rows));
    return;
  }
  const { data } = finiteColumns(A, "what is to be written");
  yield Buffer.from(`%%MatrixMarket matrix array ${field} general\n${rows} ${cols}\n`);
  for (let at = 0; at < data.length; at += CHUNK)
    yield files.formatArray(data.subarray(at, at + CHUNK), PARTS[field]);
}
