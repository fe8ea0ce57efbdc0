import { randomUUID } from "node:crypto";
import {
  closeSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { gzipSync } from "node:zlib";
import { KrylovError } from "../errors.js";
import { accessError, whenReady } from "./source.js";

function pour(file: number, chunks: Iterable<Uint8Array>, zipped: boolean): void {
  for (const chunk of chunks) {
    const bytes = zipped ? gzipSync(chunk) : chunk;
    for (let at = 0; at < bytes.length; )
      at += whenReady(() => writeSync(file, bytes.subarray(at, at + 2 ** 30)));
  }
}

function withFile(path: string, flags: string, mode: number | undefined, use: (file: number) => void): void {
  const file = openSync(path, flags, mode);
  try {
    use(file);
  } finally {
    closeSync(file);
  }
}

function replace(path: string, write: (file: number) => void): void {
  const old = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe is written to, not replaced.
  if (old && !old.isFile()) {
    withFile(path, "w", undefined, write);
    return;
  }
  const real = old ? realpathSync(path) : path;
  const partial = `${real}.${randomUUID().slice(0, 8)}.partial`;
  try {
    withFile(partial, "wx", old?.mode, (file) => {
      write(file);
      if (old) fsyncSync(file);
    });
    renameSync(partial, real);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Writes a file, gzipped if its name ends in .gz; "-" is standard output. It replaces an old one only when complete. */
export function writeChunks(path: string, chunks: Iterable<Uint8Array>): void {
  const write = (file: number): void => pour(file, chunks, /\.gz$/i.test(path));
  try {
    if (path === "-") write(1);
    else replace(path, write);
  } catch (cause) {
    throw cause instanceof KrylovError ? cause : accessError("write", path, cause);
  }
}
