#pragma once

#include "binding/convert.h"

namespace krylov {

/** Turns the exception being handled into a pending JavaScript error. */
void rethrowToJs(Registry& registry) noexcept;

/**
 * One area's functions. Each is a lambda without captures, whose parameters are read by From and
 * whose result is converted by toJs. A first parameter of type Call receives the calling thread.
 */
class Exports {
 public:
  Exports(Call call, napi_value object) : call_(call), object_(object) {}

  template <class F>
  void add(const char* name, F) {
    napi_value function;
    check(napi_create_function(call_.env, name, NAPI_AUTO_LENGTH, callback<F>(&F::operator()),
                               &call_.registry, &function));
    check(napi_set_named_property(call_.env, object_, name, function));
  }

 private:
  template <class F, class R, class... Parameters>
  static napi_callback callback(R (F::*)(Parameters...) const) {
    return invoke<F, R, std::remove_cvref_t<Parameters>...>;
  }

  template <class T>
  static T next(Call call, const napi_value*& argument) {
    if constexpr (std::is_same_v<T, Call>) {
      return call;
    } else {
      return From<T>::read(call, *argument++);
    }
  }

  template <class F, class R, class... Parameters>
  static napi_value invoke(napi_env env, napi_callback_info info) {
    size_t count = sizeof...(Parameters);
    napi_value given[sizeof...(Parameters) + 1];
    void* data = nullptr;
    if (napi_get_cb_info(env, info, &count, given, nullptr, &data) != napi_ok) return nullptr;
    const Call call{env, *static_cast<Registry*>(data)};
    try {
      [[maybe_unused]] const napi_value* argument = given;
      // Braces evaluate from left to right.
      std::tuple<Parameters...> arguments{next<Parameters>(call, argument)...};
      if constexpr (std::is_void_v<R>) {
        std::apply(F{}, std::move(arguments));
      } else {
        return toJs(call, std::apply(F{}, std::move(arguments)));
      }
    } catch (...) {
      rethrowToJs(call.registry);
    }
    return nullptr;
  }

  Call call_;
  napi_value object_;
};

/** A static one of these adds `addon[name]`, whose types are in lib/native/. */
struct Area {
  Area(const char* name, void (*define)(Exports&));
};

}  // namespace krylov
