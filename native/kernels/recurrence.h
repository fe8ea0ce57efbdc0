#pragma once

#include <span>

#include "kernels/operator.h"

namespace krylov {

/**
 * v[p + 2] = A v[p + 1] c[3p] + v[p] c[3p + 1] + v[p + 1] c[3p + 2] for each p in turn. The vectors
 * differ, and the scalars are interleaved. A sparse A with a narrow band is read from memory only once
 * for several steps; the result has the same bits either way.
 */
void recur(const Operator& A, std::span<const View> v, std::span<const double> c);

}  // namespace krylov
