#pragma once

#include <cstddef>

#include "kernels/scalar.h"

// The BLAS and LAPACK routines behind the small matrices. Fortran takes everything by address, and the
// length of each character argument after the rest.
namespace krylov::small {

using Int = const int&;
using Flag = const char*;

template <class T>
using Gemm = void(Flag, Flag, Int m, Int n, Int k, const T& alpha, const T* A, Int lda, const T* B, Int ldb,
                  const T& beta, T* C, Int ldc, size_t, size_t);
template <class T>
using Gesv = void(Int n, Int columns, T* A, Int lda, int* pivots, T* B, Int ldb, int& info);
template <class T>
using Potrf = void(Flag, Int n, T* A, Int lda, int& info, size_t);
template <class T>
using Geqrf = void(Int m, Int n, T* A, Int lda, T* tau, T* work, Int room, int& info);
template <class T>
using Ungqr = void(Int m, Int n, Int k, T* A, Int lda, const T* tau, T* work, Int room, int& info);

extern "C" {
Gemm<double> dgemm_;
Gemm<Complex> zgemm_;
Gesv<double> dgesv_;
Gesv<Complex> zgesv_;
Potrf<double> dpotrf_;
Potrf<Complex> zpotrf_;
Geqrf<double> dgeqrf_;
Geqrf<Complex> zgeqrf_;
Ungqr<double> dorgqr_;
Ungqr<Complex> zungqr_;

void dgesvd_(Flag, Flag, Int m, Int n, double* A, Int lda, double* values, double* U, Int ldu, double* VH,
             Int ldv, double* work, Int room, int& info, size_t, size_t);
void zgesvd_(Flag, Flag, Int m, Int n, Complex* A, Int lda, double* values, Complex* U, Int ldu, Complex* VH,
             Int ldv, Complex* work, Int room, double* realWork, int& info, size_t, size_t);
void dsyev_(Flag, Flag, Int n, double* A, Int lda, double* values, double* work, Int room, int& info, size_t,
            size_t);
void zheev_(Flag, Flag, Int n, Complex* A, Int lda, double* values, Complex* work, Int room, double* realWork,
            int& info, size_t, size_t);
void dgeev_(Flag, Flag, Int n, double* A, Int lda, double* re, double* im, double* left, Int ldl,
            double* right, Int ldr, double* work, Int room, int& info, size_t, size_t);
void zgeev_(Flag, Flag, Int n, Complex* A, Int lda, Complex* values, Complex* left, Int ldl, Complex* right,
            Int ldr, Complex* work, Int room, double* realWork, int& info, size_t, size_t);
void dgees_(Flag, Flag, void* select, Int n, double* A, Int lda, int& selected, double* re, double* im,
            double* Q, Int ldq, double* work, Int room, int* flags, int& info, size_t, size_t);
void zgees_(Flag, Flag, void* select, Int n, Complex* A, Int lda, int& selected, Complex* values, Complex* Q,
            Int ldq, Complex* work, Int room, double* realWork, int* flags, int& info, size_t, size_t);
}

/** The real or the complex form of a routine. */
template <class T, class Real, class Other>
constexpr auto& pick(Real& real, Other& complex) {
  if constexpr (kParts<T> == 1) {
    return real;
  } else {
    return complex;
  }
}

}  // namespace krylov::small
