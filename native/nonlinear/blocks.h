#pragma once

#include "kernels/sparse.h"

// Real sparse matrices put together from others.
namespace krylov {

/** A's pattern, with every value 1. */
Csr<double> onesLike(const Sparse& A);

Csr<double> diagonalMatrix(const View& diagonal);

void diagonalOf(const Csr<double>& A, const View& diagonal);

/** Row k is factors[k] times row picks[k] of A. */
Csr<double> pickRows(const Csr<double>& A, std::span<const Index> picks, std::span<const double> factors);

}  // namespace krylov
