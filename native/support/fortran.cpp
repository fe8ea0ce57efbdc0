// The only part of the Fortran runtime that LAPACK calls. Supplying it lets a static OpenBLAS link
// without libgfortran, whose static copy is not position-independent.
#ifdef KRYLOV_STATIC_OPENBLAS
#include <cstddef>

extern "C" void _gfortran_concat_string(size_t length, char* joined, size_t firstLength, const char* first,
                                        size_t secondLength, const char* second) {
  for (size_t i = 0; i < length; i++) {
    const bool inSecond = i >= firstLength && i - firstLength < secondLength;
    joined[i] = i < firstLength ? first[i] : inSecond ? second[i - firstLength] : ' ';
  }
}
#endif
