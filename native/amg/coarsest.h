#pragma once

#include "kernels/sparse.h"

namespace krylov {

/**
 * The dense inverse of a small matrix, after a symmetric scaling. Directions in which the scaled
 * matrix is below `cutoff` times its norm are dropped, so a singular level (pure Neumann conditions, a
 * graph Laplacian) does no harm.
 */
Shared<Operator> pseudoInverse(const Sparse& A, double cutoff);

}  // namespace krylov
