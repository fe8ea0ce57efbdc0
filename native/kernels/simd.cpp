#include "kernels/simd.h"

#include <atomic>

namespace krylov {

namespace avx512 {
const SimdTable& table();
}
namespace avx2 {
const SimdTable& table();
}
namespace baseline {
const SimdTable& table();
}

namespace {

struct Target {
  const char* name;
  const SimdTable& table;
};

const std::vector<Target>& targets() {
  // Never destroyed: a worker thread may still compute while the process exits.
  static const auto* supported = [] {
    auto* list = new std::vector<Target>;
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) {
      list->push_back({"avx512", avx512::table()});
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      list->push_back({"avx2", avx2::table()});
    }
#endif
    list->push_back({"baseline", baseline::table()});
    return list;
  }();
  return *supported;
}

std::atomic<size_t> chosen{0};

}  // namespace

std::vector<std::string> instructionSets() {
  std::vector<std::string> names;
  for (const Target& target : targets()) names.emplace_back(target.name);
  return names;
}

std::string instructionSet() { return targets()[chosen].name; }

void useInstructionSet(const std::string& name) {
  std::string known;
  for (size_t i = 0; i < targets().size(); i++) {
    if (name == targets()[i].name) return chosen.store(i);
    known += concatenate(i > 0 ? ", " : "", targets()[i].name);
  }
  fail("unsupported", "KRYLOV_SIMD is \"", name, "\", but this processor runs only: ", known, ".");
}

const SimdTable& simdTable() { return targets()[chosen].table; }

}  // namespace krylov
