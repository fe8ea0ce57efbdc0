#pragma once

#include "factor/triangular.h"
#include "kernels/sparse.h"

namespace krylov {

/** A unit lower and an upper factor on A's pattern, whose product equals A on that pattern. */
Shared<TwoFactors> ilu0(const Sparse& A);

}  // namespace krylov
