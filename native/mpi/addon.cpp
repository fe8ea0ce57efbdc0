// The optional second addon. It only moves numbers; its types are in lib/mpi/addon.ts.
#include <node_api.h>

#include <climits>
#include <stdexcept>

#include "mpi/channel.h"

namespace krylov {
namespace {

/** Never destroyed by the C++ runtime: a process that ends without `finish` must end the job, not wait. */
Channel* channel = nullptr;

void require(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(what);
}

struct Arguments {
  napi_env env;
  napi_value given[2];

  size_t count(int k, double limit = INT_MAX) const {
    double number = -1;
    napi_get_value_double(env, given[k], &number);
    require(number >= 0 && number < limit, "A rank or a message's length is out of range.");
    return size_t(number);
  }

  int peer(int k) const { return int(count(k, channel->ranks)); }

  std::span<double> numbers(int k) const {
    napi_typedarray_type type = napi_int8_array;
    size_t length = 0;
    void* data = nullptr;
    napi_get_typedarray_info(env, given[k], &type, &length, &data, nullptr, nullptr);
    require(type == napi_float64_array && length < INT_MAX, "A message must be under 2^31 doubles.");
    return {static_cast<double*>(data), data ? length : 0};
  }
};

using Function = double (*)(const Arguments&);

const std::pair<const char*, Function> kFunctions[] = {
    {"rank", [](const Arguments&) { return double(channel->rank); }},
    {"ranks", [](const Arguments&) { return double(channel->ranks); }},
    {"ranksHere", [](const Arguments&) { return double(channel->ranksHere); }},
    {"sum",
     [](const Arguments& call) {
       require(!call.numbers(0).empty(), "A sum needs a number.");
       return double(channel->sum(call.numbers(0)));
     }},
    {"send", [](const Arguments& call) { return channel->send(call.peer(0), call.numbers(1)), 0.0; }},
    {"expect", [](const Arguments& call) { return channel->expect(call.peer(0), call.count(1)), 0.0; }},
    {"complete",
     [](const Arguments& call) {
       require(call.numbers(0).size() == channel->expected(), "The messages need room.");
       return double(channel->complete(call.numbers(0)));
     }},
    {"recover", [](const Arguments&) { return channel->recover(), 0.0; }},
    {"finish", [](const Arguments&) { return delete channel, channel = nullptr, 0.0; }},
};

napi_value invoke(napi_env env, napi_callback_info info) {
  Arguments arguments{env, {}};
  size_t count = 2;
  void* entry = nullptr;
  napi_value result = nullptr;
  if (napi_get_cb_info(env, info, &count, arguments.given, nullptr, &entry) != napi_ok) return nullptr;
  try {
    require(channel, "MPI has been shut down.");
    napi_create_double(env, (*static_cast<const Function*>(entry))(arguments), &result);
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  }
  return result;
}

}  // namespace
}  // namespace krylov

NAPI_MODULE_INIT() {
  int started = 0;
  MPI_Initialized(&started);
  if (started) {
    napi_throw_error(env, nullptr, "MPI has already been started in this process.");
    return nullptr;
  }
  krylov::channel = new krylov::Channel;
  for (const auto& [name, function] : krylov::kFunctions) {
    napi_value value;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, krylov::invoke,
                         const_cast<krylov::Function*>(&function), &value);
    napi_set_named_property(env, exports, name, value);
  }
  return exports;
}
