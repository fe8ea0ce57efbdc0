#include <unordered_map>

#include "binding/bind.h"
#include "support/parallel.h"

namespace krylov {
namespace {

/** Objects on their way from one JavaScript thread to another, each under a ticket that is good once. */
class Transit {
 public:
  size_t put(Shared<Object> object) {
    const std::lock_guard lock(mutex_);
    objects_[++tickets_] = std::move(object);
    return tickets_;
  }

  Shared<Object> take(size_t ticket) {
    const std::lock_guard lock(mutex_);
    auto entry = objects_.extract(ticket);
    return entry ? std::move(entry.mapped()) : nullptr;
  }

 private:
  std::mutex mutex_;
  std::unordered_map<size_t, Shared<Object>> objects_;
  size_t tickets_ = 0;
};

struct Nothing final : Object {
  size_t bytes() const override { return 0; }
};

// Never destroyed: a worker may still use it while the process exits.
Transit& transit = *new Transit;

const Area area("sharing", [](Exports& exports) {
  exports.add("send", [](Call call, napi_value handle) {
    const Shared<Object> object = call.registry.objectIfLive(handle);
    return object ? transit.put(object) : 0;
  });
  exports.add("receive", [](Call call, size_t ticket) {
    if (ticket > 0) return call.registry.hold(transit.take(ticket));
    const napi_value handle = call.registry.hold(std::make_shared<Nothing>());
    call.registry.release(handle);
    return handle;
  });
  exports.add("cancel", [](size_t ticket) { transit.take(ticket); });
  exports.add("addRunningCalls", [](int change) { addRunningCalls(change); });
});

}  // namespace
}  // namespace krylov
