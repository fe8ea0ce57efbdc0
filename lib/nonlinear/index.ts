export type { NonlinearOptions } from "./frame.js";
export type { NewtonOptions } from "./newton/options.js";
export { newtonDogleg } from "./newton-dogleg.js";
export { newtonGmres } from "./newton-gmres.js";
export type { NonlinearResult, NonlinearStatus, NonlinearStep } from "./result.js";
