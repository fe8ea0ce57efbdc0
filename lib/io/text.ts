import { requireRoom } from "./source.js";

const [LF, CR] = [10, 13];

function fromUtf16(bytes: Uint8Array, encoding: string): Uint8Array {
  requireRoom(bytes.length);
  const decoder = new TextDecoder(encoding);
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += 2 ** 24)
    pieces.push(Buffer.from(decoder.decode(bytes.subarray(at, at + 2 ** 24), { stream: true })));
  return Buffer.concat(pieces);
}

function decode(bytes: Uint8Array): Uint8Array {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return bytes.subarray(3);
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0))
    return fromUtf16(bytes, "utf-16le");
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0))
    return fromUtf16(bytes, "utf-16be");
  return bytes;
}

/** Text with one byte for each ASCII character and a line feed after each line, however it was saved. */
export function plainText(bytes: Uint8Array): Uint8Array {
  const decoded = decode(bytes);
  // DOS editors end a file with Ctrl-Z.
  const text = decoded.at(-1) === 0x1a ? decoded.subarray(0, -1) : decoded;
  const firstReturn = text.subarray(0, 2 ** 20).indexOf(CR);
  const oldMac = firstReturn >= 0 && !text.subarray(0, firstReturn + 3).includes(LF);
  return oldMac ? text.map((byte) => (byte === CR ? LF : byte)) : text;
}

export interface Line {
  /** At most the first 64 KiB, without the line's end. */
  readonly text: string;
  readonly number: number;
  /** Where it starts, and where the next does. */
  readonly start: number;
  readonly end: number;
}

/** The lines that are not blank. */
export function* linesOf(bytes: Uint8Array): Generator<Line, undefined> {
  const decoder = new TextDecoder();
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const end = Uint8Array.prototype.indexOf.call(bytes, LF, start) + 1 || bytes.length;
    const text = decoder.decode(bytes.subarray(start, Math.min(end, start + 2 ** 16))).trimEnd();
    if (text) yield { text, number, start, end };
    start = end;
  }
}

export function firstLines(bytes: Uint8Array, count: number): Line[] {
  const lines: Line[] = [];
  for (const line of linesOf(bytes)) if (lines.push(line) === count) break;
  return lines;
}

/** A piece of a file, fit to stand in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.trim().slice(0, 60));
}
