#pragma once

#include <cstddef>
#include <memory>

#include "kernels/scalar.h"
#include "support/memory.h"

namespace krylov {

/** Entries that somebody else owns, with their scalar type known at run time. */
struct View {
  void* data = nullptr;
  size_t size = 0;
  Field field = Field::Real;
  bool single = false;

  template <class T>
  static View of(const T* data, size_t size) {
    return {const_cast<T*>(data), size, kField<T>, kSingle<T>};
  }
  template <class T>
  bool holds() const {
    return field == kField<T> && single == kSingle<T>;
  }
  template <class T>
  T* as() const {
    expect(holds<T>(), "a vector of another scalar type");
    return static_cast<T*>(data);
  }
  size_t entryBytes() const { return size_t(field) * (single ? sizeof(float) : sizeof(double)); }
  bool isLike(const View& other) const {
    return size == other.size && field == other.field && single == other.single;
  }
};

/** Calls f.operator()<T>() with the scalar type of `x`. */
template <class F>
decltype(auto) withScalar(const View& x, F&& f) {
  if (!x.single) return withField(x.field, f);
  if (x.field == Field::Real) return f.template operator()<float>();
  return f.template operator()<ComplexFloat>();
}

/** A View that keeps its entries alive. Copies and segments share them. */
class Vector : public View {
 public:
  Vector() = default;
  /** The entries are left uninitialised. */
  Vector(size_t size, Field field, bool single = false) : View{nullptr, size, field, single} {
    expect(!single || field != Field::Quaternion, "quaternions in double precision");
    storage_ = std::make_shared<Buffer<std::byte>>(size * entryBytes());
    data = storage_->data();
  }

  Vector segment(size_t offset, size_t length) const {
    expect(offset <= size && length <= size - offset, "a segment inside its vector");
    Vector part = *this;
    part.data = static_cast<std::byte*>(data) + offset * entryBytes();
    part.size = length;
    return part;
  }
  explicit operator bool() const { return bool(storage_); }

 private:
  std::shared_ptr<Buffer<std::byte>> storage_;
};

}  // namespace krylov
