import { constants } from "node:buffer";
import { closeSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";
import { invalid } from "../checks.js";
import { KrylovError } from "../errors.js";

/** A path, a file URL, or the bytes of a file. */
export type Source = string | URL | Uint8Array | ArrayBuffer;

function pathOf(path: unknown, expected: string): string {
  if (typeof path === "string") return path;
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  throw invalid("path", expected, path);
}

function accessError(verb: string, path: string, cause: unknown): KrylovError {
  return new KrylovError("file-access", `Cannot ${verb} ${path}: ${(cause as Error).message}`, { cause });
}

function load(source: unknown): [name: string, bytes: Uint8Array] {
  if (source instanceof Uint8Array) return ["The data", source];
  if (source instanceof ArrayBuffer)
    return ["The data", source.byteLength > 0 ? new Uint8Array(source) : new Uint8Array()];
  const path = pathOf(source, "a path or the bytes of a file");
  try {
    return [path, readFileSync(path)];
  } catch (cause) {
    throw accessError("read", path, cause);
  }
}

function unzip(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { chunkSize: 2 ** 20, maxOutputLength: constants.MAX_LENGTH });
  } catch (cause) {
    throw new KrylovError("invalid-file", `cannot be unpacked (${(cause as Error).message}).`, { cause });
  }
}

/** Parses the unpacked bytes of `source`, and puts its name before any complaint. */
export function parseSource<T>(source: unknown, parse: (bytes: Uint8Array) => T): T {
  const [name, bytes] = load(source);
  try {
    return parse(unzip(bytes));
  } catch (error) {
    if (!(error instanceof KrylovError)) throw error;
    throw new KrylovError(error.code, `${name}: ${error.message}`, { cause: error.cause });
  }
}

/** Writes a file, gzipped if its name ends in .gz. It takes the old one's place only when complete. */
export function writeChunks(target: unknown, chunks: Iterable<Uint8Array>): void {
  const path = pathOf(target, "a path");
  const partial = `${path}.${process.pid}.partial`;
  let file: number | undefined;
  try {
    file = openSync(partial, "w");
    for (const chunk of chunks) writeFileSync(file, path.endsWith(".gz") ? gzipSync(chunk) : chunk);
    renameSync(partial, path);
  } catch (cause) {
    if (file !== undefined) rmSync(partial, { force: true });
    throw cause instanceof KrylovError ? cause : accessError("write", path, cause);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
