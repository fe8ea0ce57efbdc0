#pragma once

#include <vector>

#include "ordering/elimination.h"

namespace krylov {

/** The steps of an elimination, grouped into dense fronts. Children come before their parent. */
struct Fronts {
  struct Front {
    /** It eliminates steps first to first + pivots − 1, and updates `border` later ones. */
    Index first, pivots, border = 0, parent = -1;
    /** Where its border starts in `borders`, and its columns in a factor. */
    size_t borderAt = 0, factorAt = 0;

    size_t order() const { return size_t(pivots) + border; }
  };

  /** `elimination` is of this symmetric pattern. */
  Fronts(const Pattern& graph, const Elimination& elimination);

  std::vector<Front> list;
  /** The front of each step, and the rising steps of every border. */
  Buffer<Index> frontOf, borders;
  /** The entries of a factor below its diagonal, the largest order, and the most entries of waiting updates.
   */
  size_t factorEntries = 0, largest = 0, waiting = 0;

  std::span<const Index> borderOf(const Front& front) const {
    return {borders.data() + front.borderAt, size_t(front.border)};
  }
};

}  // namespace krylov
