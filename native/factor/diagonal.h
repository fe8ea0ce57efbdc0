#pragma once

#include "kernels/sparse.h"

namespace krylov {

/** Where each row stores its diagonal entry. Refuses a missing or zero one on behalf of `method`. */
Buffer<Index> diagonalPositions(const Sparse& A, const char* method);

/** 1/pivot. Refuses a pivot without a finite inverse on behalf of `method`, naming its row. */
template <class T>
T invertPivot(const T& pivot, size_t row, const char* method) {
  const T inverted = inverse(pivot);
  if (isFinite(pivot) && isFinite(inverted)) return inverted;
  fail("zero-pivot", method, " met a pivot that is zero or not finite in row ", row,
       ". Use solve(A, b), which chooses a preconditioner that suits the matrix.");
}

/** ω over each diagonal entry of A, whose scalar type is T. */
template <class T>
Buffer<T> inverseDiagonal(const Sparse& A, double omega, const char* method) {
  const Buffer<Index> diagonal = diagonalPositions(A, method);
  const Buffer<T>& values = A.csr<T>().values;
  Buffer<T> inverses(A.rows);
  for (size_t i = 0; i < A.rows; i++) inverses[i] = omega * invertPivot(values[diagonal[i]], i, method);
  return inverses;
}

/** The diagonal matrix with these entries. */
template <class T>
Shared<Operator> makeDiagonal(Buffer<T> entries);

/** ω times the inverse of A's diagonal. */
Shared<Operator> jacobi(const Sparse& A, double omega);

}  // namespace krylov
