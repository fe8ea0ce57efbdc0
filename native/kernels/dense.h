#pragma once

#include "kernels/operator.h"

namespace krylov {

/** y = A x or Aᴴ x for column-major `values`. All three are of one scalar type. */
void multiplyDense(size_t rows, size_t cols, const View& values, const View& x, const View& y, bool adjoint);

/** √(‖A‖₁ ‖A‖∞), an upper bound on ‖A‖₂. */
double denseNormBound(size_t rows, size_t cols, const View& values);

/** A copy of a column-major matrix, which its owner can no longer change. */
class Dense final : public Operator {
 public:
  Dense(size_t rows, size_t cols, const View& source);

  const Vector values;

  size_t bytes() const override { return values.size * values.entryBytes(); }

 private:
  void multiply(const View& x, const View& y, bool adjoint) const override {
    multiplyDense(rows, cols, values, x, y, adjoint);
  }
};

}  // namespace krylov
