export {
  type ArnoldiOptions,
  type ArnoldiResult,
  arnoldi,
  type LanczosOptions,
  type LanczosResult,
  lanczos,
} from "./processes.js";
