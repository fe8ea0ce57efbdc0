#include "support/pages.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace krylov {

void preferHugePages([[maybe_unused]] std::span<uint8_t> bytes) {
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kPage = 2 << 20;
  const uintptr_t lead = -reinterpret_cast<uintptr_t>(bytes.data()) % kPage;
  if (bytes.size() >= lead + kPage)
    madvise(bytes.data() + lead, (bytes.size() - lead) / kPage * kPage, MADV_HUGEPAGE);
#endif
}

}  // namespace krylov
