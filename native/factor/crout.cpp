#include "factor/crout.h"

#include "algebra/algebra.h"

namespace krylov {
namespace {

/** Row i of L D solves a triangular system with the rows before it, which is done by columns of L. */
template <class T>
Crout factorise(const Csr<T>& A, double negligible) {
  const size_t n = A.pattern->rows;
  Csr<T> lower = selectEntries(*A.pattern, A.values.data(), std::greater<Index>());
  Csr<T> upper = transposed(lower, false);
  const Pattern &rows = *lower.pattern, &columns = *upper.pattern;
  Buffer<Index> filled(columns.pointers.span()), seenIn(n, -1);
  Buffer<T> row(n), inversePivots(n);
  std::vector<Index> dropped;
  double norm = 0, defect = 0;
  Crout result;
  for (Index i = 0; i < Index(n); i++) {
    forRow(lower, i, [&](Index j, const T& value) { row[j] = value, seenIn[j] = i; });
    T pivot = entryOf(A, i, i);
    dropped.clear();
    for (Index k = rows.pointers[i]; k < rows.pointers[i + 1]; k++) {
      const Index j = rows.columns[k];
      const T scaled = row[j];
      for (Index m = columns.pointers[j]; m < filled[j]; m++) {
        const Index target = columns.columns[m];
        if (seenIn[target] != i) {
          seenIn[target] = i;
          row[target] = T(0);
          dropped.push_back(target);
        }
        row[target] -= scaled * upper.values[m];
      }
      upper.values[filled[j]++] = lower.values[k] = scaled * inversePivots[j];
      pivot -= scaled * lower.values[k];
    }
    double largest = 0;
    forRow(A, i, [&](Index, const T& value) {
      if (value == T(0)) return;
      largest = std::max(largest, magnitude(value));
      norm = std::hypot(norm, magnitude(value));
    });
    for (const Index j : dropped) defect = std::hypot(defect, magnitude(row[j]));
    inversePivots[i] = inverse(pivot);
    const bool usable =
        isFinite(pivot) && isFinite(inversePivots[i]) && magnitude(pivot) > negligible * largest;
    if (!usable || magnitude(pivot) < result.leastPivot)
      result.weakestRow = i, result.leastPivot = magnitude(pivot);
    if (!usable) return result;
    result.negativePivots += partsOf(&pivot)[0] < 0;
  }
  for (size_t j = 0; j < n; j++) {
    const T pivot = inverse(inversePivots[j]);
    for (Index m = columns.pointers[j]; m < columns.pointers[j + 1]; m++) upper.values[m] *= pivot;
  }
  result.nonzeros = n + rows.entries();
  result.defect = defect == 0 ? 0 : std::sqrt(2.0) * (defect / norm);
  result.inverse = std::make_shared<TwoFactors>(
      makeTriangular(Triangle::Lower, std::move(lower)),
      makeTriangular(Triangle::Upper, std::move(upper), std::move(inversePivots)));
  return result;
}

}  // namespace

Crout crout(const Sparse& matrix, double negligible) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCommutativeCsr(matrix, "crout", [&](const auto& A) { return factorise(A, negligible); });
}

}  // namespace krylov
