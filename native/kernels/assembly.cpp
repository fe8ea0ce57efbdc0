#include "kernels/assembly.h"

#include <atomic>
#include <numeric>

#include "kernels/vector_ops.h"

namespace krylov {
namespace {

/** Copies before checking, since another thread may write to a caller's shared memory. */
Buffer<Index> checkedCopy(std::span<const Index> indices, size_t limit, const char* name, const char* unit) {
  if (indices.size() > kMostEntries) {
    fail("too-large", name, " has more than the ", kMostEntries, " entries that a matrix can hold.");
  }
  Buffer<Index> copy(indices.size());
  parallelFor(indices.size(), 8, [&](size_t begin, size_t end) {
    std::copy(indices.begin() + begin, indices.begin() + end, copy.begin() + begin);
    uint32_t largest = 0;
    for (size_t k = begin; k < end; k++) largest = std::max(largest, uint32_t(copy[k]));
    for (size_t k = begin; k < end && largest >= limit; k++) {
      if (uint32_t(copy[k]) < limit) continue;
      fail("index-out-of-range", name, "[", k, "] is ", copy[k], ", but the matrix has ", limit, " ", unit,
           ". Indices start at 0.");
    }
  });
  return copy;
}

Buffer<Index> checkedPointers(std::span<const Index> given, size_t lines, size_t entries, const char* name) {
  if (given.size() != lines + 1) {
    fail("dimension-mismatch", name, " has ", given.size(), " entries, but needs ", lines + 1, ".");
  }
  Buffer<Index> pointers(given);
  if (pointers[0] != 0) fail("invalid-argument", name, "[0] is ", pointers[0], ", but must be 0.");
  for (size_t i = 0; i < lines; i++) {
    if (pointers[i + 1] >= pointers[i]) continue;
    fail("invalid-argument", name, " must not decrease, but ", name, "[", i + 1, "] is ", pointers[i + 1],
         " after ", pointers[i], ".");
  }
  if (size_t(pointers[lines]) != entries) {
    fail("dimension-mismatch", name, " must end with the number of entries, ", entries, ", but ends with ",
         pointers[lines], ".");
  }
  return pointers;
}

/** For each entry of a compressed form, the row or column that holds it. */
Buffer<Index> expand(const Buffer<Index>& pointers) {
  Buffer<Index> lines(pointers[pointers.size() - 1]);
  for (size_t i = 0; i + 1 < pointers.size(); i++) {
    std::fill(lines.begin() + pointers[i], lines.begin() + pointers[i + 1], Index(i));
  }
  return lines;
}

bool rowsAreSorted(const Buffer<Index>& pointers, const Buffer<Index>& columns) {
  std::atomic<bool> sorted{true};
  const size_t rows = pointers.size() - 1;
  parallelFor(rows, columns.bytes() / (rows + 1) + 4, [&](size_t begin, size_t end) {
    bool rising = true;
    for (size_t i = begin; i < end; i++) {
      for (Index k = pointers[i] + 1; k < pointers[i + 1]; k++) rising &= columns[k - 1] < columns[k];
    }
    if (!rising) sorted = false;
  });
  return sorted;
}

Shared<Assembly> analyse(size_t rows, size_t cols, Buffer<Index> rowOf, Buffer<Index> columnOf) {
  Buffer<Index> starts(rows + 1, 0);
  for (const Index row : rowOf) starts[row + 1]++;
  accumulatePointers(starts);
  if (std::is_sorted(rowOf.begin(), rowOf.end()) && rowsAreSorted(starts, columnOf)) {
    return std::make_shared<Assembly>(
        std::make_shared<Pattern>(cols, std::move(starts), std::move(columnOf)));
  }

  // Bucket the entries by row, each as its column above its place in the list.
  Buffer<uint64_t> keys(rowOf.size());
  Buffer<Index> pointers(starts.span());
  for (size_t k = 0; k < keys.size(); k++) keys[pointers[rowOf[k]]++] = uint64_t(columnOf[k]) << 32 | k;
  columnOf = {};
  const auto startsColumn = [&](size_t row, Index k) {
    return k == starts[row] || keys[k] >> 32 != keys[k - 1] >> 32;
  };
  const size_t cost = 4 * keys.bytes() / (rows + 1) + 4;
  pointers[0] = 0;
  parallelFor(rows, cost, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      std::sort(keys.begin() + starts[i], keys.begin() + starts[i + 1]);
      pointers[i + 1] = 0;
      for (Index k = starts[i]; k < starts[i + 1]; k++) pointers[i + 1] += startsColumn(i, k);
    }
  });

  Buffer<Index> columns(accumulatePointers(pointers)), slots = std::move(rowOf);
  parallelFor(rows, cost, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      Index slot = pointers[i] - 1;
      for (Index k = starts[i]; k < starts[i + 1]; k++) {
        if (startsColumn(i, k)) columns[++slot] = Index(keys[k] >> 32);
        slots[uint32_t(keys[k])] = slot;
      }
    }
  });
  return std::make_shared<Assembly>(std::make_shared<Pattern>(cols, std::move(pointers), std::move(columns)),
                                    std::move(slots));
}

void requireFiniteSums(const Sparse& A) {
  if (std::isfinite(norm(A.values()))) return;
  withCsr(A, [](const auto& csr) {
    const Pattern& pattern = *csr.pattern;
    for (size_t i = 0; i < pattern.rows; i++) {
      for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
        if (isFinite(csr.values[k])) continue;
        fail("non-finite", "The values for row ", i, ", column ", pattern.columns[k],
             " add up to more than a double can hold. Scale the matrix down.");
      }
    }
  });
}

}  // namespace

Shared<Assembly> Assembly::fromTriplets(size_t rows, size_t cols, std::span<const Index> rowIndices,
                                        std::span<const Index> colIndices) {
  expect(rows <= kMostEntries && cols <= kMostEntries, "dimensions that fit an index");
  if (rowIndices.size() != colIndices.size()) {
    fail("dimension-mismatch", "rowIndices has ", rowIndices.size(), " entries and colIndices has ",
         colIndices.size(), "; they must have one for each value.");
  }
  auto rowOf = checkedCopy(rowIndices, rows, "rowIndices", "rows");
  return analyse(rows, cols, std::move(rowOf), checkedCopy(colIndices, cols, "colIndices", "columns"));
}

Shared<Assembly> Assembly::fromChecked(size_t rows, size_t cols, Buffer<Index> rowIndices,
                                       Buffer<Index> colIndices) {
  expect(rowIndices.size() == colIndices.size() && rowIndices.size() <= kMostEntries,
         "two indices for each entry");
  return analyse(rows, cols, std::move(rowIndices), std::move(colIndices));
}

Shared<Assembly> Assembly::fromCompressed(size_t rows, size_t cols, std::span<const Index> given,
                                          std::span<const Index> indices, bool byColumns) {
  expect(rows <= kMostEntries && cols <= kMostEntries, "dimensions that fit an index");
  if (byColumns) {
    const auto pointers = checkedPointers(given, cols, indices.size(), "colPointers");
    return analyse(rows, cols, checkedCopy(indices, rows, "rowIndices", "rows"), expand(pointers));
  }
  auto pointers = checkedPointers(given, rows, indices.size(), "rowPointers");
  auto columns = checkedCopy(indices, cols, "colIndices", "columns");
  if (!rowsAreSorted(pointers, columns)) return analyse(rows, cols, expand(pointers), std::move(columns));
  return std::make_shared<Assembly>(std::make_shared<Pattern>(cols, std::move(pointers), std::move(columns)));
}

Shared<Sparse> Assembly::assemble(const View& given) const {
  if (given.size != count()) {
    fail("dimension-mismatch", "values has ", given.size, " entries, but the indices describe ", count(),
         ".");
  }
  const Shared<Sparse> A = withField(given.field, [&]<class T>() {
    Buffer<T> values(pattern_->entries());
    const T* source = given.as<T>();
    if (slots_.empty()) {
      convert(given, View::of(values.data(), values.size()));
    } else {
      // Negative zero is the one value that leaves every first term, zeros too, as it is.
      std::fill(values.begin(), values.end(), -T(0));
      for (size_t k = 0; k < slots_.size(); k++) values[slots_[k]] += source[k];
    }
    return makeSparse(Csr<T>{pattern_, std::move(values)});
  });
  if (count() > pattern_->entries()) requireFiniteSums(*A);
  return A;
}

Shared<Sparse> Assembly::adopt(Field field, Buffer<double> values) const {
  if (field == Field::Real && slots_.empty() && values.size() == count()) {
    return makeSparse(Csr<double>{pattern_, std::move(values)});
  }
  return assemble({values.data(), count(), field, false});
}

}  // namespace krylov
