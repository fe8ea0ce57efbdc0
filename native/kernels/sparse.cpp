#include "kernels/sparse.h"

namespace krylov {

template <class T>
RowProduct SparseOf<T>::rowProduct(const View& x, const View& y, Storage storage) const {
  return withScalar(x, [&]<class X>() -> RowProduct {
    const X* in = x.as<X>();
    X* out = y.as<X>();
    if constexpr (kField<X> == kField<T>) {
      if (storage == Storage::Tuned || kSingle<X>) {
        const auto slice = [&] { return SlicedMatrix<X>(entries); };
        const SlicedMatrix<X>* sliced;
        if constexpr (kSingle<X>) {
          sliced = &slicedSingle_.get(slice);
        } else {
          sliced = &sliced_.get(slice);
        }
        return [=](size_t begin, size_t end) { sliced->multiplyRows(in, out, begin, end); };
      }
    }
    if constexpr (kField<X> == kField<T> || kField<T> == Field::Real) {
      return [=, this](size_t begin, size_t end) {
        multiplyRows(*entries.pattern, entries.values.data(), in, out, begin, end);
      };
    }
    return {};
  });
}

template <class T>
void SparseOf<T>::multiply(const View& x, const View& y, bool adjoint) const {
  if (adjoint) return adjoint_.get([&] { return makeSparse(transposed(entries, true)); })->apply(x, y);
  const RowProduct product = rowProduct(x, y, Storage::Tuned);
  parallelFor(rows, bytesPerRow(), [&](size_t begin, size_t end) {
    const FlushSubnormals flush(x.single);
    product(begin, end);
  });
}

template class SparseOf<double>;
template class SparseOf<Complex>;
template class SparseOf<Quaternion>;

double normBound(const Sparse& matrix) {
  return withCsr(matrix, [](const auto& A) {
    const Pattern& pattern = *A.pattern;
    Buffer<double> columnSums(pattern.cols, 0);
    double largestRow = 0, largestColumn = 0;
    for (size_t i = 0; i < pattern.rows; i++) {
      double sum = 0;
      for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
        const double size = magnitude(A.values[k]);
        sum += size;
        columnSums[pattern.columns[k]] += size;
      }
      largestRow = std::max(largestRow, sum);
    }
    for (const double sum : columnSums) largestColumn = std::max(largestColumn, sum);
    return std::sqrt(largestRow) * std::sqrt(largestColumn);
  });
}

}  // namespace krylov
