#pragma once

#include <shared_mutex>
#include <string>

namespace krylov {

/**
 * Hold one around calls of BLAS or LAPACK; they do not nest. It gives OpenBLAS the calling thread's
 * limit, a setting of the whole process, and keeps other threads from changing that meanwhile.
 */
class BlasCall {
 public:
  BlasCall();

 private:
  std::shared_lock<std::shared_mutex> lock_;
};

/** The name of the kernels that OpenBLAS runs, such as "Haswell". */
std::string blasKernel();

}  // namespace krylov
