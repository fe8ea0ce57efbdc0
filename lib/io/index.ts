export type { ReadOptions } from "./contents.js";
export { readMatrix, readSystem, readVector, type StoredSystem } from "./read.js";
export type { Source } from "./source.js";
export { type WriteOptions, writeMatrix, writeVector } from "./write.js";
