export { ilu0 } from "./ilu0.js";
export { jacobi } from "./jacobi.js";
