#include "nonlinear/blocks.h"

namespace krylov {
namespace {

/** The matrix whose row i is what entriesOf(i, put) puts, as put(column, value) with rising columns. */
template <class Entries>
Csr<double> fromRows(size_t rows, size_t cols, const Entries& entriesOf) {
  Buffer<Index> pointers(rows + 1, 0);
  for (size_t i = 0; i < rows; i++) entriesOf(i, [&](Index, double) { pointers[i + 1]++; });
  Buffer<Index> columns(accumulatePointers(pointers));
  Buffer<double> values(columns.size());
  for (size_t i = 0, k = 0; i < rows; i++) {
    entriesOf(i, [&](Index column, double value) {
      columns[k] = column;
      values[k++] = value;
    });
  }
  return {std::make_shared<Pattern>(cols, std::move(pointers), std::move(columns)), std::move(values)};
}

}  // namespace

Csr<double> sumOfBlocks(size_t rows, size_t cols, const std::vector<Block>& blocks) {
  if (std::max(rows, cols) > kMostEntries)
    fail("too-large", "A matrix can have at most ", kMostEntries, " rows.");
  for (const Block& block : blocks) {
    expect(block.row + block.matrix->rows <= rows && block.column + block.matrix->cols <= cols,
           "blocks inside their matrix");
  }
  std::vector<std::pair<Index, double>> row;
  return fromRows(rows, cols, [&](size_t i, const auto& put) {
    row.clear();
    for (const Block& block : blocks) {
      if (i < block.row || i >= block.row + block.matrix->rows) continue;
      const Csr<double>& A = block.matrix->csr<double>();
      for (Index k = A.pattern->pointers[i - block.row]; k < A.pattern->pointers[i - block.row + 1]; k++) {
        row.emplace_back(Index(block.column) + A.pattern->columns[k], block.factor * A.values[k]);
      }
    }
    std::sort(row.begin(), row.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (size_t k = 0; k < row.size();) {
      const Index column = row[k].first;
      double sum = 0;
      for (; k < row.size() && row[k].first == column; k++) sum += row[k].second;
      put(column, sum);
    }
  });
}

Csr<double> onesLike(const Sparse& A) {
  return withCsr(A, [](const auto& csr) {
    return Csr<double>{csr.pattern, Buffer<double>(csr.values.size(), 1)};
  });
}

Csr<double> diagonalMatrix(const View& diagonal) {
  const double* entries = diagonal.as<double>();
  return fromRows(diagonal.size, diagonal.size,
                  [&](size_t i, const auto& put) { put(Index(i), entries[i]); });
}

void diagonalOf(const Csr<double>& A, const View& diagonal) {
  expect(diagonal.size == A.pattern->rows, "an entry for each row");
  double* entries = diagonal.as<double>();
  for (size_t i = 0; i < diagonal.size; i++) {
    const Index at = A.pattern->find(i, i);
    entries[i] = at < 0 ? 0 : A.values[at];
  }
}

Csr<double> pickRows(const Csr<double>& A, std::span<const Index> picks, std::span<const double> factors) {
  const Pattern& pattern = *A.pattern;
  expect(picks.size() == factors.size(), "a factor for each row");
  return fromRows(picks.size(), pattern.cols, [&](size_t i, const auto& put) {
    expect(size_t(picks[i]) < pattern.rows, "a row of the matrix");
    for (Index k = pattern.pointers[picks[i]]; k < pattern.pointers[picks[i] + 1]; k++) {
      put(pattern.columns[k], factors[i] * A.values[k]);
    }
  });
}

}  // namespace krylov
