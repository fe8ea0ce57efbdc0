#include "factor/ilu0.h"

#include "factor/diagonal.h"

namespace krylov {

Shared<TwoFactors> ilu0(const Sparse& matrix) {
  const Buffer<Index> diagonal = diagonalPositions(matrix, "ilu0");
  return withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    const Pattern& pattern = *A.pattern;
    const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
    Buffer<T> values = converted<T>(A.values), inversePivots(pattern.rows);
    // Where the current row stores each column; positions left by earlier rows lie before it.
    Buffer<Index> position(pattern.cols, -1);
    for (size_t i = 0; i < pattern.rows; i++) {
      for (Index k = pointers[i]; k < pointers[i + 1]; k++) position[columns[k]] = k;
      for (Index k = pointers[i]; k < diagonal[i]; k++) {
        const Index row = columns[k];
        const T multiplier = values[k] = values[k] * inversePivots[row];
        for (Index m = diagonal[row] + 1; m < pointers[row + 1]; m++) {
          const Index target = position[columns[m]];
          if (target >= pointers[i]) values[target] -= multiplier * values[m];
        }
      }
      inversePivots[i] = invertPivot(values[diagonal[i]], i, "ilu0");
    }
    auto lower = selectEntries(pattern, values.data(), std::greater<Index>());
    auto upper = selectEntries(pattern, values.data(), std::less<Index>());
    return std::make_shared<TwoFactors>(
        makeTriangular(Triangle::Lower, std::move(lower)),
        makeTriangular(Triangle::Upper, std::move(upper), std::move(inversePivots)));
  });
}

}  // namespace krylov
