#pragma once

#include <cstddef>
#include <memory>
#include <mutex>

namespace krylov {

/** Anything that JavaScript holds by handle. Objects are immutable, so threads may share them. */
struct Object : std::enable_shared_from_this<Object> {
  virtual ~Object() = default;
  /** Roughly the memory held, which tells the garbage collector how soon to run. */
  virtual size_t bytes() const = 0;
};

template <class T>
using Shared = std::shared_ptr<const T>;

/** A value that an immutable object derives on first use, from whichever thread comes first. */
template <class T>
class Lazy {
 public:
  template <class Make>
  const T& get(Make make) const {
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = std::make_unique<T>(make());
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::unique_ptr<T> value_;
};

}  // namespace krylov
