#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

namespace krylov {

constexpr size_t kCacheLine = 64;

/** Bytes that this process can still take, counting a container's limit; infinite if unknown. */
double availableMemory();

/** Throws "out-of-memory" unless `bytes` more will fit. Cheap for small requests. */
void requireMemory(double bytes);

/** Bytes held in Buffers, over all threads. */
size_t allocatedBytes();

/** Aligned to a cache line; large blocks lie on huge pages. */
void* allocate(size_t count, size_t size);
void deallocate(void* data, size_t bytes) noexcept;

/** A fixed-size array of plain values. Use it for anything that grows with the problem. */
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  /** The entries are left uninitialised. */
  explicit Buffer(size_t size) : data_(static_cast<T*>(allocate(size, sizeof(T)))), size_(size) {}
  Buffer(size_t size, const T& value) : Buffer(size) { std::fill_n(data_, size, value); }
  explicit Buffer(std::span<const T> source) : Buffer(source.size()) {
    std::copy(source.begin(), source.end(), data_);
  }
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Buffer() { deallocate(data_, bytes()); }

  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }
  bool empty() const { return size_ == 0; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  T& operator[](size_t i) { return data_[i]; }
  const T& operator[](size_t i) const { return data_[i]; }
  std::span<const T> span() const { return {data_, size_}; }

 private:
  T* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace krylov
