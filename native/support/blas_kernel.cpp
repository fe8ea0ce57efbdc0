// An OpenBLAS that is older than the processor takes it for one with narrower vector instructions.
// Its only control is OPENBLAS_CORETYPE, read when the addon loads. Setting a variable is unsafe beside
// other threads, so the linker sends a static OpenBLAS's getenv here instead.
#ifdef KRYLOV_STATIC_OPENBLAS
#include <cstring>

#include "kernels/simd.h"

extern "C" const char* __real_getenv(const char* name);

extern "C" const char* __wrap_getenv(const char* name) {
  const char* value = __real_getenv(name);
  if (value || std::strcmp(name, "OPENBLAS_CORETYPE") != 0) return value;
  const std::string best = krylov::instructionSets().front();
  return best == "avx512" ? "SkylakeX" : best == "avx2" ? "Haswell" : nullptr;
}
#endif
