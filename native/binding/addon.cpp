#include <new>

#include "binding/bind.h"

namespace krylov {
namespace {

std::vector<std::pair<const char*, void (*)(Exports&)>>& areas() {
  static std::vector<std::pair<const char*, void (*)(Exports&)>> list;
  return list;
}

Napi::Object initialise(Napi::Env env, Napi::Object addon) {
  auto* registry = new Registry(env);
  if (napi_add_env_cleanup_hook(
          env, [](void* own) { delete static_cast<Registry*>(own); }, registry) != napi_ok) {
    delete registry;
    return addon;
  }
  try {
    for (const auto& [name, define] : areas()) {
      napi_value area;
      check(napi_create_object(env, &area));
      Exports exports({env, *registry}, area);
      define(exports);
      check(napi_set_named_property(env, addon, name, area));
    }
  } catch (...) {
    rethrowToJs(*registry);
  }
  return addon;
}

}  // namespace

Area::Area(const char* name, void (*define)(Exports&)) { areas().emplace_back(name, define); }

void rethrowToJs(Registry& registry) noexcept {
  constexpr const char* kNoMemory =
      "There is not enough memory for this. Use a smaller problem, "
      "restart length or factorisation.";
  try {
    throw;
  } catch (const Error& error) {
    registry.throwError(error.code, error.what());
  } catch (const std::bad_alloc&) {
    registry.throwError("out-of-memory", kNoMemory);
  } catch (const std::length_error&) {
    registry.throwError("out-of-memory", kNoMemory);
  } catch (const std::exception& error) {
    registry.throwError("internal", error.what());
  } catch (...) {
    registry.throwError("internal", "A native call failed.");
  }
}

NODE_API_MODULE(krylov, initialise)

}  // namespace krylov
