#pragma once

#include <span>
#include <vector>

#include "kernels/sparse.h"

// Kernels on blocks: vectors that hold columns of `rows` entries, one after another. A list of blocks
// stands for the matrix of all their columns. Small matrices are column-major and interleaved.
namespace krylov::block {

/** Y = A X or Aᴴ X. A matrix that can be applied by rows is read once for all the columns. */
void multiply(const Operator& A, const View& X, const View& Y, bool adjoint);

/** Y = X B. */
void multiplyOnRight(const Sparse& B, const View& X, const View& Y);

/** Y = Xᴴ. */
void adjoint(size_t rows, const View& X, const View& Y);

/** The norm of each column. */
std::vector<double> norms(const View& X, size_t columns);

/** C = Vᴴ W, in double precision. */
void products(size_t rows, std::span<const View> V, const View& W, std::span<double> C);

/** Y = V C, or Y += V C, in double precision. A block may be in both lists. */
void combine(size_t rows, std::span<const View> V, std::span<const double> C, std::span<const View> Y,
             bool adds);

}  // namespace krylov::block
