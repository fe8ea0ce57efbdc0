#pragma once

#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "binding/registry.h"

// How values cross Node-API. These use its C calls, whose failures we can survive: the C++ wrappers
// end the process when they cannot build an error, as in a worker that is being terminated.
namespace krylov {

struct Call {
  napi_env env;
  Registry& registry;
};

template <class T>
constexpr napi_typedarray_type kArrayType = [] {
  using E = std::remove_const_t<T>;
  static_assert(std::is_same_v<E, double> || std::is_same_v<E, int32_t> || std::is_same_v<E, uint8_t>);
  return std::is_same_v<E, double> ? napi_float64_array
         : sizeof(E) == 4          ? napi_int32_array
                                   : napi_uint8_array;
}();

/** From<T>::read turns a JavaScript argument into a T, or throws. */
template <class T>
struct From;

template <>
struct From<napi_value> {
  static napi_value read(Call, napi_value value) { return value; }
};

template <>
struct From<double> {
  static double read(Call call, napi_value value) {
    double number = 0;
    expect(napi_get_value_double(call.env, value, &number) == napi_ok, "a number");
    return number;
  }
};

template <>
struct From<bool> {
  static bool read(Call call, napi_value value) {
    bool flag = false;
    expect(napi_get_value_bool(call.env, value, &flag) == napi_ok, "a boolean");
    return flag;
  }
};

template <class T>
requires std::is_integral_v<T>
struct From<T> {
  static T read(Call call, napi_value value) {
    const double number = From<double>::read(call, value);
    const double most = std::min(double(std::numeric_limits<T>::max()), 0x1p53);
    expect(number >= double(std::numeric_limits<T>::min()) && number <= most && number == std::floor(number),
           "an integer in range");
    return T(number);
  }
};

/** A field crosses as its number of parts. */
template <>
struct From<Field> {
  static Field read(Call call, napi_value value) {
    const int parts = From<int>::read(call, value);
    expect(parts == 1 || parts == 2 || parts == 4, "a field");
    return Field(parts);
  }
};

template <>
struct From<std::string> {
  static std::string read(Call call, napi_value value) {
    size_t length = 0;
    expect(napi_get_value_string_utf8(call.env, value, nullptr, 0, &length) == napi_ok, "a string");
    std::string text(length, '\0');
    check(napi_get_value_string_utf8(call.env, value, text.data(), length + 1, &length));
    return text;
  }
};

/** A Float64Array, Int32Array or Uint8Array, in place. A detached one is empty. */
template <class T>
struct From<std::span<T>> {
  static std::span<T> read(Call call, napi_value value) {
    napi_typedarray_type type;
    size_t length = 0;
    void* data = nullptr;
    const napi_status status =
        napi_get_typedarray_info(call.env, value, &type, &length, &data, nullptr, nullptr);
    expect(status == napi_ok && type == kArrayType<T>, "a typed array of another kind");
    return {static_cast<T*>(data), data ? length : 0};
  }
};

/** A work vector crosses as its number. */
template <>
struct From<View> {
  static View read(Call call, napi_value value) {
    return call.registry.vector(From<int32_t>::read(call, value));
  }
};

template <class T>
struct From<Shared<T>> {
  static Shared<T> read(Call call, napi_value value) {
    Shared<T> object = std::dynamic_pointer_cast<const T>(call.registry.object(value));
    expect(bool(object), "a handle to another kind of object");
    return object;
  }
};

template <class T>
struct From<std::optional<T>> {
  static std::optional<T> read(Call call, napi_value value) {
    napi_valuetype type;
    check(napi_typeof(call.env, value, &type));
    if (type == napi_undefined || type == napi_null) return std::nullopt;
    return From<T>::read(call, value);
  }
};

/** The interleaved scalars of a Float64Array as a vector. */
inline View viewOf(std::span<const double> parts, Field field) {
  expect(parts.size() % size_t(field) == 0, "whole scalars");
  return {const_cast<double*>(parts.data()), parts.size() / size_t(field), field, false};
}

/** Becomes a JavaScript object: `return Record("rows", rows, "values", std::move(values));` */
template <class... Items>
struct Record {
  explicit Record(Items... items) : items(std::move(items)...) {}
  std::tuple<Items...> items;
};

template <class T>
napi_value toTypedArray(Call call, std::span<const T> entries) {
  // V8 ends the process when it cannot make an array, so both reasons are ruled out first.
  if (entries.size() > UINT32_MAX) fail("too-large", "The result is too long for a typed array.");
  requireMemory(double(entries.size_bytes()));
  void* data = nullptr;
  napi_value buffer, array;
  check(napi_create_arraybuffer(call.env, entries.size_bytes(), &data, &buffer));
  std::copy(entries.begin(), entries.end(), static_cast<T*>(data));
  check(napi_create_typedarray(call.env, kArrayType<T>, entries.size(), buffer, 0, &array));
  return array;
}

template <class T, template <class...> class Template>
constexpr bool kIsA = false;
template <template <class...> class Template, class... Arguments>
constexpr bool kIsA<Template<Arguments...>, Template> = true;

/** Converts a result: a number, string, object (to a handle), array, optional or Record. */
template <class T>
napi_value toJs(Call call, T value) {
  napi_value result = nullptr;
  if constexpr (std::is_same_v<T, napi_value>) {
    result = value;
  } else if constexpr (std::is_same_v<T, bool>) {
    check(napi_get_boolean(call.env, value, &result));
  } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
    check(napi_create_double(call.env, double(value), &result));
  } else if constexpr (std::is_same_v<T, std::string>) {
    check(napi_create_string_utf8(call.env, value.data(), value.size(), &result));
  } else if constexpr (kIsA<T, std::shared_ptr>) {
    result = call.registry.hold(std::move(value));
  } else if constexpr (kIsA<T, std::optional>) {
    if (value) return toJs(call, std::move(*value));
    check(napi_get_undefined(call.env, &result));
  } else if constexpr (kIsA<T, Record>) {
    check(napi_create_object(call.env, &result));
    [&]<size_t... I>(std::index_sequence<I...>) {
      (check(napi_set_named_property(call.env, result, std::get<2 * I>(value.items),
                                     toJs(call, std::move(std::get<2 * I + 1>(value.items))))),
       ...);
    }
    (std::make_index_sequence<std::tuple_size_v<decltype(value.items)> / 2>{});
  } else if constexpr (std::is_arithmetic_v<std::remove_cvref_t<decltype(*value.data())>>) {
    using Entry = std::remove_cvref_t<decltype(*value.data())>;
    result = toTypedArray<Entry>(call, {value.data(), value.size()});
  } else {
    check(napi_create_array(call.env, &result));
    uint32_t index = 0;
    for (auto& item : value) check(napi_set_element(call.env, result, index++, toJs(call, std::move(item))));
  }
  return result;
}

}  // namespace krylov
