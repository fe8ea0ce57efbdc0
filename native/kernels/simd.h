#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "kernels/scalar.h"
#include "support/memory.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace krylov {

/** The rows that a sliced product handles side by side. */
constexpr size_t kSliceRows = 16;

/** The innermost loops for one scalar type. Each is serial and works on a block that fits a cache. */
template <class T>
struct Simd {
  /** sums[k] += v[k]ᴴ w over entries [begin, end). */
  void (*dots)(size_t begin, size_t end, size_t count, const T* const* v, const T* w, WideOf<T>* sums);
  /** sums[a + (b − first) count] += v[a]ᴴ v[b] over entries [begin, end), for b ≥ first and at least a ≤ b.
   */
  void (*gram)(size_t begin, size_t end, size_t first, size_t count, const T* const* v, WideOf<T>* sums);
  /** y = Σ v[k] c[k] over entries [begin, end). Only v[0] may be y. */
  void (*combine)(size_t begin, size_t end, size_t count, const T* const* v, const T* c, T* y);
  /** Σ |x[i]|² over entries [begin, end). */
  double (*sumSquares)(size_t begin, size_t end, const T* x);
  /**
   * y = A x for consecutive slices. Slice s holds diagonals starts[s] to starts[s + 1], each with
   * its offset from the main one. x and y point at the first slice's first row.
   */
  void (*diagonalSlices)(size_t slices, const uint32_t* starts, const Index* offsets, const T* values,
                         const T* x, T* y);
  /** As diagonalSlices, but every entry has its own index into x. */
  void (*shortSlices)(size_t slices, const uint32_t* starts, const uint16_t* columns, const T* values,
                      const T* x, T* y);
  void (*longSlices)(size_t slices, const uint32_t* starts, const Index* columns, const T* values, const T* x,
                     T* y);
  /**
   * Solves (D + A) y = x on consecutive diagonal slices of a strictly lower or upper triangular A, whose
   * offsets are ±1 or at least kSliceRows in size. Upper comes first; both are null unless T is real.
   * Without D⁻¹, D is the identity.
   */
  void (*substitute[2])(size_t slices, const uint32_t* starts, const Index* offsets, const T* values,
                        const T* inverseDiagonal, const T* x, T* y);
};

using SimdTable = std::tuple<Simd<double>, Simd<float>, Simd<Complex>, Simd<ComplexFloat>, Simd<Quaternion>>;

/** The instruction sets that this processor runs, best first. */
std::vector<std::string> instructionSets();
/** The one in use: the best, unless useInstructionSet chose another for the process. */
std::string instructionSet();
void useInstructionSet(const std::string& name);

const SimdTable& simdTable();

template <class T>
const Simd<T>& simd() {
  return std::get<Simd<T>>(simdTable());
}

/**
 * While it lives, single-precision results that would be subnormal become zero on this thread.
 * They are far below the rounding of a unit vector, and some processors take a hundred times as
 * long over them.
 */
class FlushSubnormals {
#if defined(__x86_64__)
 public:
  explicit FlushSubnormals(bool single) : saved_(single ? _mm_getcsr() : 0) {
    if (saved_) _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON);
  }
  ~FlushSubnormals() {
    if (saved_) _mm_setcsr(saved_);
  }

 private:
  unsigned saved_;
#else
 public:
  explicit FlushSubnormals(bool) {}
  ~FlushSubnormals() {}
#endif
};

}  // namespace krylov
