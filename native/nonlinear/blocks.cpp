#include "nonlinear/blocks.h"

#include "algebra/algebra.h"

namespace krylov {

Csr<double> onesLike(const Sparse& A) {
  return withCsr(A, [](const auto& csr) {
    return Csr<double>{csr.pattern, Buffer<double>(csr.values.size(), 1)};
  });
}

Csr<double> diagonalMatrix(const View& diagonal) {
  const double* entries = diagonal.as<double>();
  return fromRows<double>(diagonal.size, diagonal.size,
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
  return fromRows<double>(picks.size(), pattern.cols, [&](size_t i, const auto& put) {
    expect(size_t(picks[i]) < pattern.rows, "a row of the matrix");
    for (Index k = pattern.pointers[picks[i]]; k < pattern.pointers[picks[i] + 1]; k++) {
      put(pattern.columns[k], factors[i] * A.values[k]);
    }
  });
}

}  // namespace krylov
