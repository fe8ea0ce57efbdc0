#pragma once

#include <optional>

#include "kernels/sparse.h"

namespace krylov {

/** What one pass over a square matrix shows. lib/native/orderings.ts describes the fields. */
struct Survey {
  double zeroDiagonals = 0, weakDiagonals = 0, positiveDiagonals = 0, negativeDiagonals = 0;
  double dominance = 0, opposition = 0, rowSum = 0;
  double smallestRow = std::numeric_limits<double>::infinity(), largestRow = 0;
  double envelope = 0, envelopeOperations = 0, bandwidth = 0;
};

/** A is a square matrix, or its rows from `first` on. */
Survey survey(const Sparse& A, size_t first = 0);

/** The share of off-diagonal entries whose mirror image is stored too, from a sample of a large matrix. */
double patternSymmetry(const Pattern& A);

/** The row and column of an entry that differs from its mirror image's conjugate by more than rounding. */
std::optional<std::pair<Index, Index>> findAsymmetry(const Sparse& A, bool conjugated);

}  // namespace krylov
