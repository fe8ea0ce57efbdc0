export { readMatrix, readVector, writeMatrix, writeVector } from "./files.js";
export type { Source } from "./source.js";
