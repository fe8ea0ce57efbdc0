// Every export is a linear solver of the common form, which `solve` and the command also know by its name.
export { gmres } from "./gmres.js";
