#include "support/memory.h"

#include <atomic>
#include <cstdio>
#include <cstring>
#include <limits>
#include <new>
#include <string>

#include "support/error.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#define KRYLOV_HUGE_PAGES 1
#include <sys/mman.h>
#endif

namespace krylov {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::infinity();
constexpr size_t kMegabyte = 1 << 20;

std::atomic<size_t> allocated{0};

/** The number after `key` at the start of a line of a text file. */
double numberIn(const std::string& path, const char* key, double otherwise) {
  FILE* file = std::fopen(path.c_str(), "r");
  if (!file) return otherwise;
  double value = otherwise;
  char line[256];
  while (std::fgets(line, sizeof line, file)) {
    if (std::strncmp(line, key, std::strlen(key)) != 0) continue;
    if (std::sscanf(line + std::strlen(key), "%lf", &value) != 1) value = otherwise;
    break;
  }
  std::fclose(file);
  return value;
}

struct GroupFiles {
  const char *root, *controller, *limit, *usage, *reclaimable;
};
constexpr GroupFiles kGroupVersions[] = {
    {"/sys/fs/cgroup", "0::", "/memory.max", "/memory.current", "inactive_file "},
    {"/sys/fs/cgroup/memory", ":memory:", "/memory.limit_in_bytes", "/memory.usage_in_bytes",
     "total_inactive_file "}};

std::string ownGroup(const char* controller) {
  std::string group;
  FILE* file = std::fopen("/proc/self/cgroup", "r");
  if (!file) return group;
  char line[1024];
  while (std::fgets(line, sizeof line, file)) {
    if (const char* found = std::strstr(line, controller)) group = found + std::strlen(controller);
  }
  std::fclose(file);
  return group.substr(0, group.find('\n'));
}

/** The least room left in this process's control group and its ancestors. */
double roomInGroups(const GroupFiles& files) {
  double room = kUnknown;
  for (std::string group = ownGroup(files.controller);; group.resize(group.rfind('/'))) {
    const std::string folder = files.root + group;
    const double limit = numberIn(folder + files.limit, "", kUnknown);
    if (limit < 1e18) {
      const double reclaimable = numberIn(folder + "/memory.stat", files.reclaimable, 0);
      room = std::min(room, limit - numberIn(folder + files.usage, "", 0) + reclaimable);
    }
    if (group.find('/') == std::string::npos) return room;
  }
}

#ifdef KRYLOV_HUGE_PAGES
constexpr size_t kHugePage = 2 * kMegabyte;
constexpr size_t kStagger = 67 * 64;
constexpr size_t kStaggerSteps = 32;

size_t mappedBytes(size_t bytes) {
  return (bytes + kStagger * kStaggerSteps + kHugePage - 1) / kHugePage * kHugePage;
}

void* mapHugePages(size_t bytes) {
  const size_t length = mappedBytes(bytes);
  void* mapping =
      mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const size_t lead = -reinterpret_cast<uintptr_t>(mapping) % kHugePage;
  char* start = static_cast<char*>(mapping) + lead;
  if (lead > 0) munmap(mapping, lead);
  munmap(start + length, kHugePage - lead);
  madvise(start, length, MADV_HUGEPAGE);
  // Vectors that are read side by side would compete for one cache set if all began alike.
  static std::atomic<size_t> turn{0};
  return start + turn++ % kStaggerSteps * kStagger;
}

/** glibc's aligned allocation is many times slower than its plain one. The byte before the block is its
 * offset. */
void* alignByHand(size_t bytes) {
  char* block = static_cast<char*>(::operator new(bytes + kCacheLine));
  const size_t offset = kCacheLine - reinterpret_cast<uintptr_t>(block) % kCacheLine;
  block[offset - 1] = char(offset);
  return block + offset;
}
#endif

}  // namespace

double availableMemory() {
  double room = 1024 * numberIn("/proc/meminfo", "MemAvailable:", kUnknown);
  for (const GroupFiles& files : kGroupVersions) room = std::min(room, roomInGroups(files));
  return std::max(room, 0.0);
}

void requireMemory(double bytes) {
  // Asking the system takes a tenth of a millisecond, so it is asked once per allowance.
  constexpr double kAllowance = 32 * kMegabyte;
  thread_local double unchecked = 0;
  unchecked += bytes;
  if (unchecked < kAllowance) return;
  unchecked = 0;
  const double room = std::min(availableMemory(), 0x1p60);
  if (bytes + kAllowance <= room) return;
  fail("out-of-memory", "This needs another ", size_t(std::min(bytes / kMegabyte, 1e18)) + 1,
       " MB of memory, and only ", size_t(room / kMegabyte),
       " MB are free. Dispose of objects that are no longer needed, or use a smaller problem, "
       "restart length or factorisation.");
}

size_t allocatedBytes() { return allocated; }

void* allocate(size_t count, size_t size) {
  if (count == 0) return nullptr;
  requireMemory(double(count) * double(size));
  const size_t bytes = count * size;
#ifdef KRYLOV_HUGE_PAGES
  void* data = bytes >= kMegabyte ? mapHugePages(bytes) : alignByHand(bytes);
#else
  void* data = ::operator new (bytes, std::align_val_t{kCacheLine});
#endif
  allocated += bytes;
  return data;
}

void deallocate(void* data, size_t bytes) noexcept {
  if (!data) return;
  allocated -= bytes;
#ifdef KRYLOV_HUGE_PAGES
  if (bytes >= kMegabyte) {
    munmap(static_cast<char*>(data) - reinterpret_cast<uintptr_t>(data) % kHugePage, mappedBytes(bytes));
  } else {
    ::operator delete(static_cast<char*>(data) - static_cast<char*>(data)[-1]);
  }
#else
  ::operator delete (data, std::align_val_t{kCacheLine});
#endif
}

}  // namespace krylov
