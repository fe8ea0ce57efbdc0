#pragma once

#include "ordering/graph.h"

// In an order, entry k is the old index that comes k-th.
namespace krylov {

/** Numbers neighbours close together. Any square pattern gives an order; a symmetric one gives the best. */
Buffer<Index> reverseCuthillMcKee(const Pattern& graph);

/** Approximate minimum degree, for a symmetric pattern with a full diagonal. */
Buffer<Index> minimumDegree(const Pattern& graph);

/** An order of A's columns that keeps the Cholesky factor of AᵀA sparse (COLAMD). */
Buffer<Index> columnMinimumDegree(const Pattern& A);

}  // namespace krylov
