// OpenBLAS's complex A x for x86 reads one stride beyond the end of x. When LAPACK passes a row of a matrix
// as x, that lies outside the matrix, and may be unmapped. The linker sends a static OpenBLAS's calls here.
#ifdef KRYLOV_STATIC_OPENBLAS
#include <complex>
#include <cstddef>
#include <cstdlib>

using Entry = std::complex<double>;
using Gemv = void(const char* form, const int* rows, const int* cols, const Entry* alpha, const Entry* A,
                  const int* lead, const Entry* x, const int* xStride, const Entry* beta, Entry* y,
                  const int* yStride);

extern "C" Gemv __real_zgemv_, __wrap_zgemv_;

void __wrap_zgemv_(const char* form, const int* rows, const int* cols, const Entry* alpha, const Entry* A,
                   const int* lead, const Entry* x, const int* xStride, const Entry* beta, Entry* y,
                   const int* yStride) {
  const bool affected = (*form == 'N' || *form == 'n') && *cols > 0 && *xStride > 0;
  // No exception may pass through LAPACK, hence calloc.
  auto* padded = affected ? static_cast<Entry*>(std::calloc(size_t(*cols) + 1, sizeof(Entry))) : nullptr;
  if (!padded) return __real_zgemv_(form, rows, cols, alpha, A, lead, x, xStride, beta, y, yStride);
  for (size_t j = 0; j < size_t(*cols); j++) padded[j] = x[j * size_t(*xStride)];
  const int one = 1;
  __real_zgemv_(form, rows, cols, alpha, A, lead, padded, &one, beta, y, yStride);
  std::free(padded);
}
#endif
