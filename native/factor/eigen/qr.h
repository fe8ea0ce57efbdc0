#pragma once

#include <Eigen/SparseQR>

#include "factor/eigen/convert.h"

namespace krylov {

template <class T>
class SparseQrInverse final : public Operator {
 public:
  explicit SparseQrInverse(const Csr<T>& B) : Operator(B.pattern->cols, B.pattern->rows, kField<T>) {
    // Only a column that vanishes is set aside; how small a pivot may be is the caller's decision.
    qr.setPivotThreshold(std::numeric_limits<double>::min());
    qr.compute(toEigen(B));
    if (qr.info() != Eigen::Success) fail("internal", "Sparse QR failed: ", qr.lastErrorMessage());
    // Changing the storage order sorts the entries, which the triangular solves need.
    R = qr.matrixR();
    R.conservativeResize(rows, rows);
  }

  Eigen::SparseQR<EigenSparse<T>, Eigen::NaturalOrdering<Index>> qr;
  Eigen::SparseMatrix<T, Eigen::RowMajor, Index> R;

  size_t bytes() const override { return 4 * R.nonZeros() * (sizeof(T) + sizeof(Index)); }

 private:
  void multiply(const View& x, const View& y, bool adjoint) const override {
    EigenVector<T> work = toEigen<T>(x), image;
    if (adjoint) {
      R.adjoint().template triangularView<Eigen::Lower>().solveInPlace(work);
      work.conservativeResizeLike(EigenVector<T>::Zero(cols));
      image = qr.matrixQ() * work;
    } else {
      image = qr.matrixQ().adjoint() * work;
      image.conservativeResize(rows);
      R.template triangularView<Eigen::Upper>().solveInPlace(image);
    }
    toEigen<T>(y) = image;
  }
};

template <class T>
Factored sparseQr(const Csr<T>& B) {
  auto inverse = std::make_shared<SparseQrInverse<T>>(B);
  Factored result;
  if (const size_t rank = inverse->qr.rank(); rank < inverse->rows) {
    result.notePivot(inverse->qr.colsPermutation().indices()[rank], 0);
    return result;
  }
  for (size_t j = 0; j < inverse->rows; j++) result.notePivot(j, magnitude(inverse->R.coeff(j, j)));
  if (result.smallestPivot > 0) result.inverse = std::move(inverse);
  return result;
}

}  // namespace krylov
