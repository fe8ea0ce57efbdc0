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

/** The diagonal matrix with these entries. */
template <class T>
Shared<Operator> makeDiagonal(Buffer<T> entries);

/** The inverse of A's diagonal. */
Shared<Operator> jacobi(const Sparse& A);

}  // namespace krylov
