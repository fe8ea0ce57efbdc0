export { type AlaLanczosOptions, type AlaLanczosResult, alaLanczos } from "./ala-lanczos.js";
export {
  type BiorthogonalizeOptions,
  type BiorthogonalizeResult,
  biorthogonalize,
} from "./biorthogonalize.js";
export {
  type ArnoldiOptions,
  type ArnoldiResult,
  arnoldi,
  type LanczosOptions,
  type LanczosResult,
  lanczos,
} from "./processes.js";
