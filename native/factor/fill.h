#pragma once

#include "ordering/graph.h"

// Patterns for an incomplete factorisation. Each holds the diagonal.
namespace krylov {

/** A's entries have level 0, and fill has 1 more than the levels of the two entries that cause it. */
Shared<Pattern> fillToLevel(const Pattern& A, int level);

/** Every square block of this order that A touches. */
Shared<Pattern> fillBlocks(const Pattern& A, Index order);

}  // namespace krylov
