#pragma once

#include <vector>

#include "kernels/sparse.h"

namespace krylov {

/**
 * Constraints lower ≤ C x ≤ upper as one-sided ones: factors[k] times row picks[k] of C, applied to x,
 * equals sides[k] for the first `equalities` of them and is at least sides[k] for the rest. Each row's
 * largest entry is 1 in magnitude. The inequalities keep the order of C's rows.
 */
struct OneSided {
  std::vector<Index> picks;
  std::vector<double> factors, sides;
  size_t equalities = 0;
  /** How many come before the first inequality from row `firstBound` of C or later. */
  size_t general = 0;
};

/** A side of `infinity` or more in magnitude is no constraint. With `split`, an equality is two inequalities.
 */
OneSided oneSided(const Csr<double>& C, std::span<const double> lower, std::span<const double> upper,
                  size_t firstBound, double infinity, bool split);

}  // namespace krylov
