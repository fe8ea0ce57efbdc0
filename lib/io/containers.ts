// gzip, zlib, zip and tar, with the checks that keep a small or damaged file from doing harm.
import { crc32, gunzipSync, inflateSync } from "node:zlib";
import { unzipSync } from "fflate";
import { parseTar } from "nanotar";
import { KrylovError } from "../errors.js";
import { runtime } from "../native.js";
import { startsWith } from "./binary.js";
import { damaged } from "./contents.js";
import { MOST_BYTES, requireRoom } from "./source.js";

/** Deflate cannot shrink anything by more than this. */
const BEST_RATIO = 1032;

export const isGzip = (bytes: Uint8Array): boolean => startsWith(bytes, "\x1f\x8b");
export const isZip = (bytes: Uint8Array): boolean => startsWith(bytes, "PK\x03\x04");
export const isTar = (bytes: Uint8Array): boolean => startsWith(bytes, "ustar", 257);

export function unpacking<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof KrylovError) throw cause;
    if ((cause as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") {
      throw new KrylovError(
        "too-large",
        `unpacked, it is larger than free memory allows or than the limit of ${MOST_BYTES} bytes.`,
      );
    }
    throw damaged(
      `it cannot be unpacked (${(cause as Error).message}). It may be cut off or damaged.`,
      undefined,
      cause,
    );
  }
}

/** Unpacks a gzip or zlib stream. */
export function inflate(bytes: Uint8Array): Uint8Array {
  // The pieces and their sum are held at once.
  const room = bytes.length > 2 ** 14 ? runtime.availableMemory() / 2 : Infinity;
  const options = {
    chunkSize: Math.min(2 ** 22, 64 + 8 * bytes.length),
    maxOutputLength: Math.floor(Math.min(MOST_BYTES, room + 1)),
  };
  const unpacked = unpacking(() => (isGzip(bytes) ? gunzipSync : inflateSync)(bytes, options));
  return new Uint8Array(unpacked.buffer, unpacked.byteOffset, unpacked.length);
}

/** The zip reader passes over checksums, so we look for ours where the directory entry of `name` has it. */
function requireChecksum(archive: Uint8Array, name: string, member: Uint8Array): void {
  const tail = Buffer.from(archive.subarray(-(2 ** 20)));
  let sum = 0;
  for (let at = 0; at < member.length; at += 2 ** 30) sum = crc32(member.subarray(at, at + 2 ** 30), sum);
  for (let at = tail.lastIndexOf(name); at >= 46; at = tail.lastIndexOf(name, at - 1)) {
    if (startsWith(tail, "PK\x01\x02", at - 46) && tail.readUInt32LE(at - 30) === sum) return;
  }
  throw damaged(`${JSON.stringify(name)} in it is damaged: its checksum is wrong.`);
}

/** The files of a zip archive by name, each unpacked when it is asked for. */
export function zipMembers(archive: Uint8Array): Map<string, () => Uint8Array> {
  const members = new Map<string, () => Uint8Array>();
  let listed = 0;
  const list = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (++listed * 46 > archive.length || originalSize > BEST_RATIO * archive.length)
      throw damaged("its directory claims more than it can hold.");
    members.set(name, () => {
      requireRoom(originalSize);
      const member = unpacking(() => unzipSync(archive, { filter: (file) => file.name === name }))[name];
      requireChecksum(archive, name, member instanceof Uint8Array ? member : new Uint8Array());
      return member;
    });
    return false;
  };
  unpacking(() => unzipSync(archive, { filter: list }));
  return members;
}

export function tarMembers(archive: Uint8Array): Map<string, () => Uint8Array> {
  let listed = 0;
  const filter = ({ size }: { size: number }): boolean => {
    if (++listed * 512 > archive.length || !(size >= 0)) throw damaged("a header in the archive is damaged.");
    return true;
  };
  // The tar reader takes the whole buffer behind a view.
  const whole = archive.byteLength === archive.buffer.byteLength ? archive : archive.slice();
  const files = unpacking(() => parseTar(whole, { filter }));
  return new Map(
    files.flatMap(({ name, type, data }) => (type === "file" && data ? [[name, () => data]] : [])),
  );
}
