#pragma once

#include "kernels/sparse.h"

// The splittings of A = D + L + U. Each operator applies M⁻¹, and all of them take quaternions.
namespace krylov {

/** M = D/ω + L. */
Shared<Operator> sor(const Sparse& A, double omega, const char* method);

/** M = (D + ω L) D⁻¹ (D + ω U) / (ω (2 − ω)), as two factors. */
Shared<Operator> ssor(const Sparse& A, double omega);

/**
 * M = T/ω + L, where T holds the tridiagonal part of each line and L the couplings to earlier lines.
 * Line k is order[starts[k]] up to order[starts[k + 1]].
 */
Shared<Operator> lineSor(const Sparse& A, Buffer<Index> order, Buffer<Index> starts, double omega,
                         const char* method);

/** The result of `sweeps` steps y ← y + M⁻¹ (x − A y) from y = 0. */
Shared<Operator> repeated(Shared<Sparse> A, Shared<Operator> M, size_t sweeps);

/** The inverse of A's diagonal blocks, entry by entry; for small blocks. `starts` is as for blockDiagonal. */
Shared<Operator> invertBlocks(const Sparse& A, std::span<const Index> starts);

}  // namespace krylov
