// Every export is a solver of A X = B, which `solve` and the command also know by its name.
export { blockBicg } from "./bicg.js";
export { multiBicgstab } from "./multi-bicgstab.js";
export { multiCgs } from "./multi-cgs.js";
export { multiLanczos } from "./multi-lanczos.js";
export { blockFom, blockGmres, blockRadau } from "./restarted.js";
