#pragma once

#include "kernels/csr.h"
#include "kernels/operator.h"

namespace krylov {

enum class Triangle { Lower, Upper };

/** The inverse of a sparse triangular matrix, applied by substitution. */
class Triangular : public Operator {
 public:
  using Operator::Operator;
  bool takes(const View& x) const override { return x.field == field || field == Field::Real; }
  /** Unlike other operators, this one may overwrite x with y. */
  void multiply(const View& x, const View& y, bool adjoint) const override = 0;
};

/** `strict` lies strictly inside `triangle`; without `inverseDiagonal` the diagonal is all ones. */
template <class T>
Shared<Triangular> makeTriangular(Triangle triangle, Csr<T> strict, Buffer<T> inverseDiagonal = {});

/** Writes the moduli of the diagonal of a factor that `makeTriangular` has built. */
void pivotModuli(const Operator& factor, std::span<double> moduli);

/** M⁻¹ for M = ML MR. A split preconditioner applies the two on either side of the matrix. */
class TwoFactors final : public Operator {
 public:
  TwoFactors(Shared<Triangular> left, Shared<Triangular> right)
      : Operator(left->rows, left->cols, left->field), left(std::move(left)), right(std::move(right)) {}

  /** ML⁻¹ and MR⁻¹. */
  const Shared<Triangular> left, right;

  size_t bytes() const override { return left->bytes() + right->bytes(); }

 private:
  bool takes(const View& x) const override { return left->takes(x); }
  void multiply(const View& x, const View& y, bool adjoint) const override {
    (adjoint ? right : left)->multiply(x, y, adjoint);
    (adjoint ? left : right)->multiply(y, y, adjoint);
  }
};

}  // namespace krylov
