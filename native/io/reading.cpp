#include "io/reading.h"

#include <atomic>

#include "support/parallel.h"

#ifndef _WIN32
#include <unistd.h>
#endif

namespace krylov {

bool readInParallel([[maybe_unused]] int descriptor, [[maybe_unused]] std::span<uint8_t> bytes) {
#ifdef _WIN32
  return false;
#else
  std::atomic<bool> whole{true};
  parallelFor(bytes.size(), 1, [&](size_t begin, size_t end) {
    while (begin < end && whole) {
      const ssize_t count = pread(descriptor, bytes.data() + begin, end - begin, off_t(begin));
      if (count <= 0) return void(whole = false);
      begin += size_t(count);
    }
  });
  return whole;
#endif
}

}  // namespace krylov
