#include "block/resolvents.h"

#include "support/parallel.h"

namespace krylov::block {
namespace {

template <class T>
T reciprocal(T x) {
  const double size = magnitude(x);
  return conjugate(x / size) / size;
}

/** Elimination with partial pivoting, which never looks below the band. Overwrites U, and Y with U⁻¹ Y. */
template <class T>
void eliminate(size_t n, size_t bandwidth, T* U, T* Y, size_t width) {
  for (size_t k = 0; k < n; k++) {
    T* pivots = U + k * n;
    const size_t end = std::min(n, k + bandwidth + 1);
    size_t best = k;
    for (size_t i = k + 1; i < end; i++) best = magnitude(pivots[i]) > magnitude(pivots[best]) ? i : best;
    std::swap(pivots[k], pivots[best]);
    pivots[k] = reciprocal(pivots[k]);
    for (size_t i = k + 1; i < end; i++) pivots[i] *= pivots[k];
    const auto update = [&](T* column) {
      std::swap(column[k], column[best]);
      const T top = column[k];
      for (size_t i = k + 1; i < end; i++) column[i] -= pivots[i] * top;
    };
    for (size_t j = k + 1; j < n; j++) update(U + j * n);
    for (size_t j = 0; j < width; j++) update(Y + j * n);
  }
  for (T* y = Y; y < Y + width * n; y += n) {
    for (size_t k = n; k-- > 0;) {
      const T entry = y[k] *= U[k + k * n];
      for (size_t i = 0; i < k; i++) y[i] -= U[i + k * n] * entry;
    }
  }
}

}  // namespace

void solveShifted(size_t order, size_t bandwidth, const View& K, const View& shifts, const View& Z) {
  if (Z.size == 0) return;
  expect(order <= K.size && K.size == order * order && order * shifts.size > 0 &&
             Z.size % (order * shifts.size) == 0,
         "small matrices that fit together");
  const size_t width = Z.size / order / shifts.size;
  withCommutativeField(K.field, "A block method", [&]<class T>() {
    const size_t work = K.size * (bandwidth + width) * shifts.size;
    const size_t tasks = std::clamp<size_t>(work >> 18, 1, std::min(shifts.size, Ranges::kMost));
    parallelTasks(tasks, [&](size_t task) {
      Buffer<T> U(K.size);
      for (size_t s = task; s < shifts.size; s += tasks) {
        std::copy_n(K.as<T>(), K.size, U.data());
        for (size_t i = 0; i < order; i++) U[i + i * order] += shifts.as<T>()[s];
        eliminate(order, bandwidth, U.data(), Z.as<T>() + s * width * order, width);
      }
    });
  });
}

}  // namespace krylov::block
