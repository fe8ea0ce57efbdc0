#pragma once

#include "kernels/sparse.h"

namespace krylov {

struct Dropping {
  /** Multipliers below this are dropped, and entries of U below this times their row's norm. */
  double tolerance;
  /** The most entries that a row of each factor may have beyond A's own on that side. */
  size_t fill;
  /** Columns are exchanged when the diagonal is below this share of the row's largest; 0 for never. */
  double pivoting;
};

/** Saad, "ILUT: A Dual Threshold Incomplete LU Factorization". */
Shared<Operator> ilut(const Sparse& A, const Dropping& dropping);

}  // namespace krylov
