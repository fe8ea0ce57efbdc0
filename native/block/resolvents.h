#pragma once

#include <span>

#include "kernels/vector.h"

namespace krylov::block {

/**
 * Solves (K + t I) Y = Z in place for each of the `shifts`, where K is zero below its first `bandwidth`
 * subdiagonals and Z holds equally many columns for each shift. A singular system leaves entries that are
 * not finite.
 */
void solveShifted(size_t order, size_t bandwidth, const View& K, const View& shifts, const View& Z);

}  // namespace krylov::block
