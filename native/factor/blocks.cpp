#include <vector>

#include "factor/edit.h"
#include "factor/relaxation.h"
#include "ordering/graph.h"

namespace krylov {
namespace {

/** Gauss-Jordan elimination with row exchanges on [B | I], stored by rows. Returns a failed column or −1. */
template <class T>
Index reduce(std::vector<T>& augmented, Index order) {
  const auto row = [&](Index i) { return augmented.data() + 2 * size_t(order) * i; };
  for (Index k = 0; k < order; k++) {
    Index best = k;
    for (Index i = k; i < order; i++) best = magnitude(row(i)[k]) > magnitude(row(best)[k]) ? i : best;
    if (best != k) std::swap_ranges(row(k), row(k + 1), row(best));
    const T inverted = inverse(row(k)[k]);
    if (!isFinite(inverted)) return k;
    for (Index j = k; j < 2 * order; j++) row(k)[j] = inverted * row(k)[j];
    for (Index i = 0; i < order; i++) {
      const T multiplier = row(i)[k];
      for (Index j = k; j < 2 * order && i != k; j++) row(i)[j] -= multiplier * row(k)[j];
    }
  }
  return -1;
}

}  // namespace

Shared<Operator> invertBlocks(const Sparse& matrix, std::span<const Index> starts) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  expectBlocks(starts, matrix.rows);
  const auto pattern = patternFromRows(matrix.rows, matrix.rows, [&](Index i, const auto& put) {
    const auto next = std::ranges::upper_bound(starts, i);
    for (Index j = next[-1]; j < *next; j++) put(j);
  });
  return withCsr(*onPattern(matrix, pattern), [&]<class T>(const Csr<T>& blocks) -> Shared<Operator> {
    Buffer<T> values(pattern->entries());
    parallelFor(starts.size() - 1, 1024, [&](size_t begin, size_t end) {
      std::vector<T> augmented;
      for (size_t block = begin; block < end; block++) {
        const size_t first = starts[block], order = starts[block + 1] - first, at = pattern->pointers[first];
        augmented.assign(2 * order * order, T(0));
        for (size_t i = 0; i < order; i++) {
          std::copy_n(&blocks.values[at + i * order], order, &augmented[2 * order * i]);
          augmented[2 * order * i + order + i] = T(1);
        }
        if (const Index failed = reduce(augmented, Index(order)); failed >= 0) {
          fail("zero-pivot", "blockJacobi met a singular block at row ", first + failed,
               ". Use other blocks, or solve(A, b).");
        }
        for (size_t i = 0; i < order; i++)
          std::copy_n(&augmented[2 * order * i + order], order, &values[at + i * order]);
      }
    });
    return makeSparse<T>({pattern, std::move(values)});
  });
}

}  // namespace krylov
