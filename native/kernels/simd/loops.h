// The loops of kernels/simd.h. Included once per instruction set, inside its namespace.

#include "kernels/simd/pack.h"

#define KRYLOV_UNROLL _Pragma("GCC unroll 16")

/** Vectors read in one pass: enough streams to keep memory busy, few enough to stay in registers. */
constexpr size_t kGroup = 4;

template <class T, size_t K>
void dotGroup(size_t begin, size_t end, const T* const* v, const T* w, WideOf<T>* sums) {
  using S = Pack<T>;
  typename S::Register partial[K][S::P] = {};
  size_t i = begin;
  for (; i + S::kEntries <= end; i += S::kEntries) {
    const auto right = S::load(w + i);
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) {
      // Part p of vᴴ w is the real inner product of v and w conj(e_p).
      const auto turned = p == 0 ? right : -S::timesUnit(right, p);
      KRYLOV_UNROLL for (size_t k = 0; k < K; k++) partial[k][p] += S::load(v[k] + i) * turned;
    }
  }
  KRYLOV_UNROLL for (size_t k = 0; k < K; k++) {
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) partsOf(sums + k)[p] += S::sum(partial[k][p]);
  }
  for (; i < end; i++) {
    for (size_t k = 0; k < K; k++) sums[k] += WideOf<T>(conjugate(v[k][i]) * w[i]);
  }
}

template <class T>
void dots(size_t begin, size_t end, size_t count, const T* const* v, const T* w, WideOf<T>* sums) {
  constexpr decltype(&dotGroup<T, 1>) groups[] = {dotGroup<T, 1>, dotGroup<T, 2>, dotGroup<T, 3>,
                                                  dotGroup<T, 4>};
  for (size_t k = 0; k < count; k += kGroup) {
    groups[std::min(kGroup, count - k) - 1](begin, end, v + k, w, sums + k);
  }
}

template <class T, size_t K, bool adds>
void combineGroup(size_t begin, size_t end, const T* const* vectors, const T* factors, T* y) {
  using S = Pack<T>;
  // Local copies, which a store to y cannot change.
  const T* v[K];
  T c[K];
  KRYLOV_UNROLL for (size_t k = 0; k < K; k++) v[k] = vectors[k], c[k] = factors[k];
  size_t i = begin;
  for (; i + S::kEntries <= end; i += S::kEntries) {
    typename S::Register total = {};
    if constexpr (adds) total = S::load(y + i);
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) {
      auto sum = S::load(v[0] + i) * partsOf(c)[p];
      KRYLOV_UNROLL for (size_t k = 1; k < K; k++) sum += S::load(v[k] + i) * partsOf(c + k)[p];
      total += S::timesUnit(sum, p);
    }
    S::store(y + i, total);
  }
  for (; i < end; i++) {
    T total = adds ? y[i] : T(0);
    for (size_t k = 0; k < K; k++) total += v[k][i] * c[k];
    y[i] = total;
  }
}

template <class T>
void combine(size_t begin, size_t end, size_t count, const T* const* v, const T* c, T* y) {
  constexpr decltype(&combineGroup<T, 1, false>) first[] = {
      combineGroup<T, 1, false>, combineGroup<T, 2, false>, combineGroup<T, 3, false>,
      combineGroup<T, 4, false>};
  if (count == 0) return void(std::memset(partsOf(y + begin), 0, (end - begin) * sizeof(T)));
  size_t k = (count - 1) % kGroup + 1;
  first[k - 1](begin, end, v, c, y);
  for (; k < count; k += kGroup) combineGroup<T, kGroup, true>(begin, end, v + k, c + k, y);
}

template <class T>
double sumSquares(size_t begin, size_t end, const T* x) {
  using S = Pack<T>;
  typename S::Register partial[kGroup] = {};
  size_t i = begin;
  for (; i + kGroup * S::kEntries <= end; i += kGroup * S::kEntries) {
    KRYLOV_UNROLL for (size_t k = 0; k < kGroup; k++) {
      const auto entries = S::load(x + i + k * S::kEntries);
      partial[k] += entries * entries;
    }
  }
  double sum = S::sum(partial[0] + partial[1] + partial[2] + partial[3]);
  for (; i < end; i++) sum += squaredMagnitude(x[i]);
  return sum;
}

template <class T, class Column, bool diagonal>
void multiplySlices(size_t slices, const uint32_t* starts, const Column* columns, const T* values, const T* x,
                    T* y) {
  using S = Pack<T>;
  constexpr size_t kPacks = kSliceRows / S::kEntries;
  for (size_t slice = 0; slice < slices; slice++) {
    const size_t row = slice * kSliceRows;
    typename S::Register sums[kPacks] = {};
    for (size_t step = starts[slice]; step < starts[slice + 1]; step++) {
      KRYLOV_UNROLL for (size_t pack = 0; pack < kPacks; pack++) {
        const size_t lane = pack * S::kEntries, slot = step * kSliceRows + lane;
        if constexpr (diagonal) {
          sums[pack] += S::multiply(S::load(values + slot), S::load(x + row + lane + columns[step]));
        } else {
          sums[pack] += S::multiply(S::load(values + slot), S::gather(x, columns + slot));
        }
      }
    }
    KRYLOV_UNROLL for (size_t pack = 0; pack < kPacks; pack++) {
      S::store(y + row + pack * S::kEntries, sums[pack]);
    }
  }
}

template <class T>
constexpr Simd<T> kLoops = {dots<T>,
                            combine<T>,
                            sumSquares<T>,
                            multiplySlices<T, Index, true>,
                            multiplySlices<T, uint16_t, false>,
                            multiplySlices<T, Index, false>};

const SimdTable& table() {
  static constexpr SimdTable loops{kLoops<double>, kLoops<float>, kLoops<Complex>, kLoops<ComplexFloat>,
                                   kLoops<Quaternion>};
  return loops;
}
