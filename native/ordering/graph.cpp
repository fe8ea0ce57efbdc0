#include "ordering/graph.h"

#include <numeric>

namespace krylov {

bool samePattern(const Pattern& A, const Pattern& B) {
  return &A == &B || (A.cols == B.cols && std::ranges::equal(A.pointers, B.pointers) &&
                      std::ranges::equal(A.columns, B.columns));
}

Shared<Pattern> transposed(const Pattern& A) {
  Buffer<Index> pointers(A.cols + 1, 0), rows(A.entries());
  for (const Index column : A.columns) pointers[column + 1]++;
  accumulatePointers(pointers);
  Buffer<Index> next(pointers.span());
  for (Index i = 0; i < Index(A.rows); i++) {
    for (const Index column : rowOf(A, i)) rows[next[column]++] = i;
  }
  return std::make_shared<Pattern>(A.rows, std::move(pointers), std::move(rows));
}

Shared<Pattern> unionWithDiagonal(const Pattern& A, const Pattern& B) {
  expect(A.rows == A.cols && B.rows == A.rows && B.cols == A.cols, "square patterns of one size");
  constexpr Index kEnd = std::numeric_limits<Index>::max();
  return patternFromRows(A.rows, A.cols, [&](Index i, const auto& put) {
    const auto first = rowOf(A, i), second = rowOf(B, i);
    Index diagonal = i;
    for (size_t p = 0, q = 0;;) {
      const Index a = p < first.size() ? first[p] : kEnd, b = q < second.size() ? second[q] : kEnd;
      const Index least = std::min({a, b, diagonal});
      if (least == kEnd) return;
      put(least);
      p += a == least;
      q += b == least;
      if (diagonal == least) diagonal = kEnd;
    }
  });
}

Buffer<Index> naturalOrder(size_t size) {
  Buffer<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Buffer<Index> positionsIn(const Buffer<Index>& order) {
  Buffer<Index> positions(order.size());
  for (size_t k = 0; k < order.size(); k++) positions[order[k]] = Index(k);
  return positions;
}

}  // namespace krylov
