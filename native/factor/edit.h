#pragma once

#include "kernels/sparse.h"

// The matrices that are factorised in place of a caller's own.
namespace krylov {

/** The nonzero entries of a dense matrix. */
Shared<Sparse> compressed(size_t rows, size_t cols, const View& values);

/** A on another pattern: entries outside it are dropped, and new ones are zero. */
Shared<Sparse> onPattern(const Sparse& A, Shared<Pattern> pattern);

/** A + relative × diag(A) + diag(shifts), with the whole diagonal stored. One shift stands for all. */
Shared<Sparse> shifted(const Sparse& A, double relative, const View& shifts);

/** The diagonal blocks of A. Block k holds rows starts[k] up to starts[k + 1]. */
Shared<Sparse> blockDiagonal(const Sparse& A, std::span<const Index> starts);

/** Checks that `starts` rise from 0 to `rows`. */
void expectBlocks(std::span<const Index> starts, size_t rows);

}  // namespace krylov
