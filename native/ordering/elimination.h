#pragma once

#include "ordering/graph.h"

namespace krylov {

/** An order of elimination, with the size of the Cholesky factor that it leads to. */
struct Elimination {
  Buffer<Index> order;
  /** For each step, its parent in the elimination tree and the entries of its column. */
  Buffer<Index> parent, count;
  /** The factor's entries, and the sum of the squares of its column counts. */
  double entries = 0, operations = 0;
};

/**
 * Counts the fill of a symmetric pattern in nearly linear time, and rearranges `order`, with the same
 * fill, so that the columns of a supernode are adjacent. Gilbert, Ng and Peyton, "An Efficient Algorithm
 * to Compute Row and Column Counts for Sparse Cholesky Factorization".
 */
Elimination eliminate(const Pattern& graph, const Buffer<Index>& order);

/** The same for AᵀA, whose factor bounds those of A's LU and QR factorisations. */
Elimination eliminateColumns(const Pattern& A, const Buffer<Index>& order);

}  // namespace krylov
