#pragma once

#include <vector>

#include "kernels/sparse.h"

// Real sparse matrices put together from others.
namespace krylov {

/** `factor` times a matrix, whose first entry is to lie at (row, column). */
struct Block {
  Shared<Sparse> matrix;
  size_t row, column;
  double factor;
};

/** The sum of the blocks. Entries that cancel stay in the pattern. */
Csr<double> sumOfBlocks(size_t rows, size_t cols, const std::vector<Block>& blocks);

/** A's pattern, with every value 1. */
Csr<double> onesLike(const Sparse& A);

Csr<double> diagonalMatrix(const View& diagonal);

void diagonalOf(const Csr<double>& A, const View& diagonal);

/** Row k is factors[k] times row picks[k] of A. */
Csr<double> pickRows(const Csr<double>& A, std::span<const Index> picks, std::span<const double> factors);

}  // namespace krylov
