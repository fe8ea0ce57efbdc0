#include "amg/coarsest.h"

#include "kernels/dense.h"
#include "support/blas.h"

extern "C" {
void dgelsy_(const int* m, const int* n, const int* nrhs, double* a, const int* lda, double* b,
             const int* ldb, int* jpvt, const double* rcond, int* rank, double* work, const int* lwork,
             int* info);
void zgelsy_(const int* m, const int* n, const int* nrhs, krylov::Complex* a, const int* lda,
             krylov::Complex* b, const int* ldb, int* jpvt, const double* rcond, int* rank,
             krylov::Complex* work, const int* lwork, double* rwork, int* info);
}

namespace krylov {

Shared<Operator> pseudoInverse(const Sparse& matrix, double cutoff) {
  expect(matrix.rows == matrix.cols && matrix.rows > 0 && matrix.rows < 10000, "a small square matrix");
  return withCommutativeCsr(matrix, "amg", [&]<class T>(const Csr<T>& A) -> Shared<Operator> {
    const Pattern& pattern = *A.pattern;
    const int n = int(matrix.rows), workSize = 66 * (n + 1);
    std::vector<double> scales(n, 0);
    std::vector<T> dense(n * n), inverse(n * n), work(workSize);
    for (int i = 0; i < n; i++) {
      for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
        dense[i + n * pattern.columns[k]] = A.values[k];
        scales[i] = std::max(scales[i], magnitude(A.values[k]));
      }
      inverse[i + n * i] = scales[i] = scales[i] > 0 ? 1 / std::sqrt(scales[i]) : 0;
    }
    for (int k = 0; k < n * n; k++) dense[k] = dense[k] * scales[k % n] * scales[k / n];

    std::vector<int> pivots(n, 0);
    int rank = 0, info = 0;
    const BlasCall blas;
    if constexpr (kField<T> == Field::Real) {
      dgelsy_(&n, &n, &n, dense.data(), &n, inverse.data(), &n, pivots.data(), &cutoff, &rank, work.data(),
              &workSize, &info);
    } else {
      std::vector<double> realWork(2 * n);
      zgelsy_(&n, &n, &n, dense.data(), &n, inverse.data(), &n, pivots.data(), &cutoff, &rank, work.data(),
              &workSize, realWork.data(), &info);
    }
    expect(info == 0, "LAPACK to accept its arguments");
    for (int k = 0; k < n * n; k++) inverse[k] *= scales[k % n];
    return std::make_shared<Dense>(n, n, View::of(inverse.data(), inverse.size()));
  });
}

}  // namespace krylov
