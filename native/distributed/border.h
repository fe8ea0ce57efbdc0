#pragma once

#include "kernels/sparse.h"

namespace krylov {

/** out[k] = x[indices[k]], in double precision. */
void pickEntries(const View& x, std::span<const Index> indices, std::span<double> out);

/** The rows of a rank that need entries of other ranks, as `splitRows` makes them. */
struct Border {
  const Sparse& matrix;
  std::span<const Index> rows;
  /** Those entries, and how many of them come before the rank's own. */
  std::span<const double> ghosts;
  size_t below;
};

/**
 * Adds (A x) c to the border's rows of y. Over those rows alone, adds against[k]ᴴ y to products[k] and
 * returns ‖y‖.
 */
double addBorder(const Border& border, const View& x, const View& y, std::span<const double> c,
                 std::span<const View> against, std::span<double> products);

}  // namespace krylov
