#pragma once

#include "ordering/transform.h"

// Complete factorisations of the B that a transform makes of A.
namespace krylov {

/** The outcome of a factorisation. Steps count B's columns. */
struct Factored {
  /** Applies B⁻¹, or the pseudoinverse of a tall B. Null if a pivot was zero or not finite. */
  Shared<Operator> inverse;
  double smallestPivot = std::numeric_limits<double>::infinity(), largestPivot = 0;
  Index smallestStep = 0;
  /** The first pivot of a Hermitian factorisation that was not positive, or −1. */
  Index indefiniteStep = -1;

  void notePivot(size_t step, double size) {
    if (!std::isfinite(size)) size = 0;
    largestPivot = std::max(largestPivot, size);
    if (size < smallestPivot) smallestPivot = size, smallestStep = Index(step);
  }
};

/** `entries` is the predicted size of L. A diagonal pivot is kept if it is `threshold` of the best. */
template <class T>
Factored sparseLu(const Csr<T>& B, double entries, double threshold);

/** L D Lᴴ without pivoting, from the upper triangle. */
template <class T>
Factored sparseLdl(const Csr<T>& B);

/** LU, or L D Lᴴ, within the transform's fronts. It is fast, but exchanges rows only within a front. */
Factored multifrontal(const Sparse& A, const Transform& transform, bool hermitian);

/** B has at least as many rows as columns, here and in denseQr. */
template <class T>
Factored sparseQr(const Csr<T>& B);

// The dense ones choose their own order, and take only the scales of the transform.
Factored denseLu(const Sparse& A, const Transform& transform);
Factored denseQr(const Sparse& A, const Transform& transform);
Factored denseCholesky(const Sparse& A, const Transform& transform);
Factored denseLdl(const Sparse& A, const Transform& transform);

/** Column-major factors of A itself: A[order, order] = L D Lᴴ, or A = L Lᴴ with D left empty. */
struct HermitianFactors {
  Buffer<double> L, D;
  Buffer<Index> order;
};
HermitianFactors hermitianFactors(const Operator& denseInverse, const Transform& transform);

/** An estimate from below of ‖M‖₁, from a few products with M and Mᴴ (LAPACK's xLACN2). */
double estimateNormOne(const Operator& M);

/** Mᴴ. */
Shared<Operator> adjointOf(Shared<Operator> M);

}  // namespace krylov
