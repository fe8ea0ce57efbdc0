#pragma once

#include <vector>

#include "kernels/simd.h"
#include "support/parallel.h"

namespace krylov {

/** Entries of one vector that stay in the first-level cache while others stream past. */
template <class T>
constexpr size_t kBlockEntries = (16 << 10) / sizeof(T);

/**
 * One pass over vectors of `size` entries: body(begin, end, sums) is called on cache-sized blocks,
 * in parallel, and may add to `sumCount` numbers. Returns their totals, which are added in an
 * order that does not depend on the threads. `cost` is as for Ranges.
 */
template <class T, class Body>
std::vector<double> sweep(size_t size, size_t cost, size_t sumCount, const Body& body) {
  const Ranges ranges(size, cost);
  const size_t stride = ranges.count() > 1 ? sumCount + 8 : sumCount;
  std::vector<double> sums(ranges.count() * stride);
  parallelTasks(ranges.count(), [&](size_t range) {
    const FlushSubnormals flush(kSingle<T>);
    const size_t end = ranges.end(range);
    for (size_t begin = ranges.begin(range); begin < end; begin += kBlockEntries<T>) {
      body(begin, std::min(end, begin + kBlockEntries<T>), sums.data() + range * stride);
    }
  });
  for (size_t range = 1; range < ranges.count(); range++) {
    for (size_t k = 0; k < sumCount; k++) sums[k] += sums[range * stride + k];
  }
  sums.resize(sumCount);
  return sums;
}

}  // namespace krylov
