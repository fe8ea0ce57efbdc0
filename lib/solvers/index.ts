// Every export is a linear solver of the common form, which `solve` and the command also know by its name.

export { bicgstab } from "./bicgstab.js";
export { cg } from "./cg.js";
export { fgmres } from "./fgmres.js";
export { gmres } from "./gmres.js";
export { minres } from "./minres.js";
