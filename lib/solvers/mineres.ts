// MINERES, after Ayachour: MINRES on the doubled system.
import { defineDoubled } from "./doubled.js";
import { minresCycle } from "./minres.js";

/**
 * Solves a general A x = b in fixed memory, by `minres` on a Hermitian system of twice the order. Its speed depends
 * on the singular values of A, so it suits well-conditioned matrices on which `gmres` stagnates. Ayachour,
 * "Application de la biorthogonalité aux méthodes de projection", chapter 3.
 */
export const mineres = defineDoubled("mineres", minresCycle);
