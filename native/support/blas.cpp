#include "support/blas.h"

#include <mutex>

#include "support/parallel.h"

extern "C" {
void openblas_set_num_threads(int);
char* openblas_get_corename();
}

namespace krylov {

BlasCall::BlasCall() {
  static auto* mutex = new std::shared_mutex;
  static int threads = 0;
  for (;;) {
    lock_ = std::shared_lock(*mutex);
    if (threads == threadLimit()) return;
    lock_.unlock();
    const std::lock_guard alone(*mutex);
    threads = threadLimit();
    openblas_set_num_threads(threads);
  }
}

std::string blasKernel() { return openblas_get_corename(); }

}  // namespace krylov
