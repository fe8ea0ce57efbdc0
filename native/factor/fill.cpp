#include "factor/fill.h"

#include <queue>
#include <vector>

#include "factor/growing.h"

namespace krylov {

Shared<Pattern> fillToLevel(const Pattern& given, int level) {
  const Shared<Pattern> A = unionWithDiagonal(given, given);
  const Index n = Index(A->rows);
  GrowingRows<int> rows(n, 2 * A->entries());
  Buffer<int> levels(n, -1);
  Buffer<Index> afterDiagonal(n);
  std::priority_queue<Index, std::vector<Index>, std::greater<>> waiting;
  for (Index i = 0, stored = 0; i < n; i++) {
    for (const Index j : rowOf(*A, i)) levels[j] = 0, waiting.push(j);
    while (!waiting.empty()) {
      const Index pivot = waiting.top();
      waiting.pop();
      const int own = std::exchange(levels[pivot], -1);
      rows.put(pivot, own);
      stored++;
      if (pivot == i) afterDiagonal[i] = stored;
      if (pivot >= i || own >= level) continue;
      for (Index k = afterDiagonal[pivot]; k < rows.end(pivot); k++) {
        if (rows.value(k) >= level - own) continue;
        int& known = levels[rows.column(k)];
        if (known < 0) waiting.push(rows.column(k));
        known = std::min(known < 0 ? level : known, own + rows.value(k) + 1);
      }
    }
    rows.endRow();
  }
  return std::move(rows).finish().pattern;
}

Shared<Pattern> fillBlocks(const Pattern& A, Index order) {
  expect(A.rows == A.cols && order > 0, "a square pattern and a block size");
  const int64_t n = A.rows, size = order;
  std::vector<Index> touched;
  return patternFromRows(n, n, [&](Index i, const auto& put) {
    if (i % order == 0) {
      touched = {i / order};
      for (Index k = A.pointers[i]; k < A.pointers[std::min(i + size, n)]; k++)
        touched.push_back(A.columns[k] / order);
      std::ranges::sort(touched);
      touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    }
    for (const Index block : touched) {
      for (int64_t j = block * size; j < std::min((block + 1) * size, n); j++) put(Index(j));
    }
  });
}

}  // namespace krylov
