#pragma once

#include <Eigen/SparseCore>

#include "factor/direct.h"

// Eigen's factorisations are slow to compile, so LU and QR have a file for each scalar type.
namespace krylov {

template <class T>
using EigenSparse = Eigen::SparseMatrix<T, Eigen::ColMajor, Index>;
template <class T>
using EigenVector = Eigen::Matrix<T, Eigen::Dynamic, 1>;

template <class T>
EigenSparse<T> toEigen(const Csr<T>& A) {
  const Pattern& pattern = *A.pattern;
  requireMemory(2.0 * A.bytes());
  return Eigen::Map<const Eigen::SparseMatrix<T, Eigen::RowMajor, Index>>(
      pattern.rows, pattern.cols, pattern.entries(), pattern.pointers.data(), pattern.columns.data(),
      A.values.data());
}

template <class T>
Eigen::Map<EigenVector<T>> toEigen(const View& x) {
  return {x.as<T>(), Eigen::Index(x.size)};
}

}  // namespace krylov
