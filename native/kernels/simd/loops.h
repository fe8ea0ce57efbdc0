// The loops of kernels/simd.h. Included once per instruction set, inside its namespace.

#include "kernels/simd/pack.h"

#define KRYLOV_UNROLL _Pragma("GCC unroll 16")

/** Vectors read in one pass: enough streams to keep memory busy, few enough to stay in registers. */
constexpr size_t kGroup = 4;

/** An inner product takes a register for each part, and only AVX-512 has more than sixteen. */
template <class T>
constexpr size_t kInnerProducts = kParts<T> == 4 && kRegisterBytes < 64 ? 3 : kGroup;

/** Asks for the memory `bytes` beyond a stream's place, further ahead than the processor looks by itself. */
KRYLOV_INLINE void readAhead(const void* place, ptrdiff_t bytes = 4096) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(place) + bytes));
}

template <class T, size_t K>
void dotGroup(size_t begin, size_t end, const T* const* v, const T* w, WideOf<T>* sums) {
  using S = Pack<T>;
  typename S::Register partial[K][S::P] = {};
  size_t i = begin;
  for (; i + S::kEntries <= end; i += S::kEntries) {
    const auto right = S::load(w + i);
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) {
      // Part p of vᴴ w is the real inner product of v and w conj(e_p), whose signs can wait.
      const auto turned = S::permuted(right, p);
      KRYLOV_UNROLL for (size_t k = 0; k < K; k++) partial[k][p] += S::load(v[k] + i) * turned;
    }
  }
  KRYLOV_UNROLL for (size_t k = 0; k < K; k++) {
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) partsOf(sums + k)[p] += S::sum(partial[k][p] * S::signs(p));
  }
  for (; i < end; i++) {
    for (size_t k = 0; k < K; k++) sums[k] += WideOf<T>(conjugate(v[k][i]) * w[i]);
  }
}

template <class T>
void dots(size_t begin, size_t end, size_t count, const T* const* v, const T* w, WideOf<T>* sums) {
  constexpr decltype(&dotGroup<T, 1>) groups[] = {dotGroup<T, 1>, dotGroup<T, 2>, dotGroup<T, 3>,
                                                  dotGroup<T, 4>};
  for (size_t k = 0; k < count; k += kInnerProducts<T>) {
    groups[std::min(kInnerProducts<T>, count - k) - 1](begin, end, v + k, w, sums + k);
  }
}

/** A tile of inner products stays in registers, so each vector that is loaded serves several. */
template <class T>
void gram(size_t begin, size_t end, size_t first, size_t count, const T* const* v, WideOf<T>* sums) {
  using S = Pack<T>;
  constexpr size_t kHeight = kInnerProducts<T>;
  constexpr size_t kWidth = std::max((kRegisterBytes == 64 ? 5 : 2) / S::P, 1);
  const size_t whole = end - (end - begin) % S::kEntries;
  for (size_t a = 0; a < count; a += kHeight) {
    for (size_t b = first; b < count; b += kWidth) {
      if (b + kWidth <= a) continue;
      // A tile that overhangs repeats the last vector.
      const T *left[kHeight], *right[kWidth];
      KRYLOV_UNROLL for (size_t k = 0; k < kHeight; k++) left[k] = v[std::min(a + k, count - 1)];
      KRYLOV_UNROLL for (size_t m = 0; m < kWidth; m++) right[m] = v[std::min(b + m, count - 1)];
      typename S::Register partial[kWidth][S::P][kHeight] = {};
      for (size_t i = begin; i < whole; i += S::kEntries) {
        KRYLOV_UNROLL for (size_t m = 0; m < kWidth; m++) {
          KRYLOV_UNROLL for (int p = 0; p < S::P; p++) {
            const auto turned = S::permuted(S::load(right[m] + i), p);
            KRYLOV_UNROLL for (size_t k = 0; k < kHeight; k++) partial[m][p][k] +=
                S::load(left[k] + i) * turned;
          }
        }
      }
      WideOf<T> tile[kWidth][kHeight];
      KRYLOV_UNROLL for (size_t m = 0; m < kWidth; m++) {
        KRYLOV_UNROLL for (int p = 0; p < S::P; p++) {
          KRYLOV_UNROLL for (size_t k = 0; k < kHeight; k++) partsOf(&tile[m][k])[p] =
              S::sum(partial[m][p][k] * S::signs(p));
        }
      }
      for (size_t m = 0; m < std::min(kWidth, count - b); m++) {
        for (size_t k = 0; k < std::min(kHeight, count - a); k++) {
          for (size_t i = whole; i < end; i++) tile[m][k] += WideOf<T>(conjugate(left[k][i]) * right[m][i]);
          sums[a + k + (b + m - first) * count] += tile[m][k];
        }
      }
    }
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

/** For an entry that fills a register: a x = Σ e_p (a_p x), so the shuffles wait for the end of the row. */
template <class T, class Entry>
KRYLOV_INLINE void multiplyLane(size_t begin, size_t end, const T* values, const Entry& entryOfX, T* y) {
  using S = Pack<T>;
  typename S::Register sums[S::P] = {}, total = {};
  for (size_t step = begin; step < end; step++) {
    // The same place in the next slice, since the processor does not foresee these strides.
    readAhead(values + step * kSliceRows, (end - begin) * kSliceRows * sizeof(T));
    const auto x = S::load(entryOfX(step));
    KRYLOV_UNROLL for (int p = 0; p < S::P; p++) sums[p] += partsOf(values + step * kSliceRows)[p] * x;
  }
  KRYLOV_UNROLL for (int p = 0; p < S::P; p++) total += S::unitTimes(p, sums[p]);
  S::store(y, total);
}

template <class T, class Column, bool diagonal>
void multiplySlices(size_t slices, const uint32_t* starts, const Column* columns, const T* values, const T* x,
                    T* y) {
  using S = Pack<T>;
  constexpr size_t kPacks = kSliceRows / S::kEntries;
  for (size_t slice = 0; slice < slices; slice++) {
    const size_t row = slice * kSliceRows;
    if constexpr (S::P == 4 && S::kEntries == 1) {
      for (size_t lane = 0; lane < kSliceRows; lane++) {
        const auto entryOfX = [&](size_t step) {
          return diagonal ? x + row + lane + columns[step] : x + columns[step * kSliceRows + lane];
        };
        multiplyLane(starts[slice], starts[slice + 1], values + lane, entryOfX, y + row + lane);
      }
      continue;
    }
    typename S::Register sums[kPacks] = {};
    for (size_t step = starts[slice]; step < starts[slice + 1]; step++) {
      KRYLOV_UNROLL for (size_t pack = 0; pack < kPacks; pack++) {
        const size_t lane = pack * S::kEntries, slot = step * kSliceRows + lane;
        if (lane * sizeof(T) % kCacheLine == 0) readAhead(values + slot);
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

/**
 * Turns y_i = sum_i + link_i y_{i∓1} into the same form with the y just outside the register on the right,
 * by doubling the reach of the links.
 */
template <class T, int distance, class Register>
KRYLOV_INLINE void unchain(Register& sum, Register& link) {
  if constexpr (size_t(distance < 0 ? -distance : distance) < Pack<T>::kLanes) {
    sum += link * Pack<T>::template shift<distance>(sum, Register{});
    link *= Pack<T>::template shift<distance>(link, Register{} + 1);
    unchain<T, 2 * distance>(sum, link);
  }
}

template <class T, bool lower>
void substituteSlices(size_t slices, const uint32_t* starts, const Index* offsets, const T* values,
                      const T* inverseDiagonal, const T* x, T* y) {
  using S = Pack<T>;
  constexpr size_t kPacks = kSliceRows / S::kEntries;
  constexpr Index kNeighbour = lower ? -1 : 1;
  T previous = lower ? y[-1] : y[slices * kSliceRows];
  for (size_t done = 0; done < slices * kPacks; done++) {
    const size_t row = (lower ? done : slices * kPacks - 1 - done) * S::kEntries;
    const size_t slice = row / kSliceRows;
    typename S::Register sum = S::load(x + row), link = {};
    for (size_t step = starts[slice]; step < starts[slice + 1]; step++) {
      const auto entries = S::load(values + step * kSliceRows + row % kSliceRows);
      if (offsets[step] == kNeighbour) {
        link = -entries;
      } else {
        sum -= entries * S::load(y + row + offsets[step]);
      }
    }
    if (inverseDiagonal) sum *= S::load(inverseDiagonal + row), link *= S::load(inverseDiagonal + row);
    unchain<T, -kNeighbour>(sum, link);
    sum += link * previous;
    S::store(y + row, sum);
    previous = sum[lower ? S::kLanes - 1 : 0];
  }
}

template <class T>
constexpr Simd<T> kLoops = [] {
  Simd<T> loops{dots<T>,
                gram<T>,
                combine<T>,
                sumSquares<T>,
                multiplySlices<T, Index, true>,
                multiplySlices<T, uint16_t, false>,
                multiplySlices<T, Index, false>,
                {}};
  if constexpr (kParts<T> == 1) {
    loops.substitute[0] = substituteSlices<T, false>;
    loops.substitute[1] = substituteSlices<T, true>;
  }
  return loops;
}();

const SimdTable& table() {
  static constexpr SimdTable loops{kLoops<double>, kLoops<float>, kLoops<Complex>, kLoops<ComplexFloat>,
                                   kLoops<Quaternion>};
  return loops;
}
