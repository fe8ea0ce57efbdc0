#pragma once

#include <span>

#include "kernels/sparse.h"

namespace krylov {

/**
 * y += term c, where c is in `numbers` and the term may be absent; then writes vᴴ y to `numbers`.
 * The sum is compensated, so its error does not grow with the length. Returns ‖y‖.
 */
double addAndDotCompensated(const View& y, const View* term, const View& v, std::span<double> numbers);

/** Writes to each entry of `bound` the most that rounding can change that entry of b − A x by. */
void residualRounding(const Sparse& A, const View& b, const View& x, const View& bound);

/**
 * The least margins by which a diagonal entry exceeds the sum of the other entries' sizes, less what
 * rounding could have added. They are negative when there is no such dominance.
 */
struct Dominance {
  double byRows, byColumns;
  /** Against the mean of the row's and the column's sum: for the entry's size, and for its real part. */
  double byBoth, ofRealPart;
};
Dominance dominance(const Sparse& A);

size_t longestRow(const Sparse& A);

}  // namespace krylov
