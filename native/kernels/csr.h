#pragma once

#include <limits>

#include "kernels/scalar.h"
#include "support/memory.h"
#include "support/object.h"
#include "support/parallel.h"

namespace krylov {

/** The most rows, columns or stored entries of a matrix. */
constexpr size_t kMostEntries = std::numeric_limits<Index>::max();

struct SliceLayout;

/** Compressed sparse rows without values. The columns of a row rise and do not repeat. */
struct Pattern {
  Pattern(size_t cols, Buffer<Index> pointers, Buffer<Index> columns)
      : rows(pointers.size() - 1), cols(cols), pointers(std::move(pointers)), columns(std::move(columns)) {}

  const size_t rows, cols;
  const Buffer<Index> pointers, columns;
  Lazy<Shared<SliceLayout>> slices;

  size_t entries() const { return columns.size(); }
  size_t bytes() const { return pointers.bytes() + columns.bytes(); }
  size_t bytesPerRow() const { return bytes() / std::max<size_t>(rows, 1); }

  /** Where entry (row, column) is stored, or -1. */
  Index find(size_t row, size_t column) const {
    const Index* end = columns.data() + pointers[row + 1];
    const Index* found = std::lower_bound(columns.data() + pointers[row], end, Index(column));
    return found != end && *found == Index(column) ? Index(found - columns.data()) : -1;
  }
};

/** Turns counts, held one place late (counts[0] is 0), into row pointers. Returns their total. */
inline size_t accumulatePointers(Buffer<Index>& counts) {
  size_t total = 0;
  for (Index& count : counts) {
    total += count;
    if (total > kMostEntries) fail("too-large", "A matrix can hold at most ", kMostEntries, " entries.");
    count = Index(total);
  }
  return total;
}

template <class T>
struct Csr {
  Shared<Pattern> pattern;
  Buffer<T> values;

  size_t bytes() const { return pattern->bytes() + values.bytes(); }
};

/** Rows [begin, end) of y = A x, summed in double precision. */
template <class V, class X>
void multiplyRows(const Pattern& pattern, const V* values, const X* x, X* y, size_t begin, size_t end) {
  const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
  for (size_t i = begin; i < end; i++) {
    WideOf<X> sum(0);
    for (Index k = pointers[i]; k < pointers[i + 1]; k++) sum += values[k] * WideOf<X>(x[columns[k]]);
    y[i] = X(sum);
  }
}

template <class T>
Csr<T> transposed(const Csr<T>& A, bool conjugated) {
  const Pattern& from = *A.pattern;
  Buffer<Index> pointers(from.cols + 1, 0), columns(from.entries());
  for (const Index column : from.columns) pointers[column + 1]++;
  accumulatePointers(pointers);
  Buffer<Index> next(pointers.span());
  Buffer<T> values(from.entries());
  for (size_t i = 0; i < from.rows; i++) {
    for (Index k = from.pointers[i]; k < from.pointers[i + 1]; k++) {
      const Index slot = next[from.columns[k]]++;
      columns[slot] = Index(i);
      values[slot] = conjugated ? conjugate(A.values[k]) : A.values[k];
    }
  }
  return {std::make_shared<Pattern>(from.rows, std::move(pointers), std::move(columns)), std::move(values)};
}

/** The entries of `values` on `from` for which keep(row, column) holds. */
template <class T, class Keep>
Csr<T> selectEntries(const Pattern& from, const T* values, const Keep& keep) {
  const auto forKept = [&](const auto& visit) {
    parallelFor(from.rows, 2 * from.bytesPerRow(), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        Index kept = 0;
        for (Index k = from.pointers[i]; k < from.pointers[i + 1]; k++) {
          if (keep(Index(i), from.columns[k])) visit(i, k, kept++);
        }
      }
    });
  };
  Buffer<Index> pointers(from.rows + 1, 0);
  forKept([&](size_t i, Index, Index kept) { pointers[i + 1] = kept + 1; });
  Buffer<Index> columns(accumulatePointers(pointers));
  Buffer<T> selected(columns.size());
  forKept([&](size_t i, Index k, Index kept) {
    columns[pointers[i] + kept] = from.columns[k];
    selected[pointers[i] + kept] = values[k];
  });
  return {std::make_shared<Pattern>(from.cols, std::move(pointers), std::move(columns)), std::move(selected)};
}

/** A copy of `values` in another precision. */
template <class To, class From>
Buffer<To> converted(const Buffer<From>& values) {
  Buffer<To> copy(values.size());
  parallelFor(values.size(), sizeof(From) + sizeof(To), [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; k++) copy[k] = To(values[k]);
  });
  return copy;
}

}  // namespace krylov
