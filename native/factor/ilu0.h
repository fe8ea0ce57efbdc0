#pragma once

#include "factor/triangular.h"
#include "kernels/sparse.h"

namespace krylov {

/** A unit lower and an upper factor on A's pattern, whose product equals A on that pattern. */
Shared<TwoFactors> ilu0(const Sparse& A, const char* method);

/** The same as L Lᴴ, for a Hermitian A. Throws "not-positive-definite" at a pivot that is not positive. */
Shared<TwoFactors> ic0(const Sparse& A);

}  // namespace krylov
