#include "kernels/dense.h"

#include "kernels/sweep.h"
#include "kernels/vector_ops.h"

namespace krylov {

Dense::Dense(size_t rows, size_t cols, const View& source)
    : Operator(rows, cols, source.field), values(rows * cols, source.field) {
  convert(source, values);
}

void multiplyDense(size_t rows, size_t cols, const View& values, const View& x, const View& y, bool adjoint) {
  expect(values.size == rows * cols && x.size == (adjoint ? rows : cols) && y.size == (adjoint ? cols : rows),
         "vectors that fit the matrix");
  withField(values.field, [&]<class T>() {
    Buffer<const T*> columns(cols);
    for (size_t j = 0; j < cols; j++) columns[j] = values.as<T>() + j * rows;
    const Simd<T>& loops = simd<T>();
    const T* in = x.as<T>();
    T* out = y.as<T>();
    if (adjoint) {
      parallelFor(cols, rows * sizeof(T), [&](size_t begin, size_t end) {
        std::fill(out + begin, out + end, T(0));
        loops.dots(0, rows, end - begin, columns.data() + begin, in, out + begin);
      });
    } else {
      sweep<T>(rows, cols * sizeof(T), 0, [&](size_t begin, size_t end, double*) {
        loops.combine(begin, end, cols, columns.data(), in, out);
      });
    }
  });
}

double denseNormBound(size_t rows, size_t cols, const View& values) {
  expect(values.size == rows * cols, "a value for each entry");
  return withField(values.field, [&]<class T>() {
    const T* entries = values.as<T>();
    Buffer<double> rowSums(rows, 0);
    double largestRow = 0, largestColumn = 0;
    for (size_t j = 0; j < cols; j++) {
      double sum = 0;
      for (size_t i = 0; i < rows; i++) {
        const double size = magnitude(entries[i + j * rows]);
        sum += size;
        rowSums[i] += size;
      }
      largestColumn = std::max(largestColumn, sum);
    }
    for (const double sum : rowSums) largestRow = std::max(largestRow, sum);
    return std::sqrt(largestRow) * std::sqrt(largestColumn);
  });
}

}  // namespace krylov
