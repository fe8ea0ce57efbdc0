#include "kernels/vector_ops.h"

#include "kernels/sweep.h"

namespace krylov {
namespace {

/** ‖x‖ from its sum of squares; taken again, scaled, if that may have overflowed or underflowed. */
template <class T>
double normFromSquares(const View& x, double squares) {
  constexpr double kSmall = kSingle<T> ? 1e-20 : 1e-280;
  if (squares > kSmall && std::isfinite(squares)) return std::sqrt(squares);
  const double largest = largestPart(x);
  if (largest == 0 || !std::isfinite(largest)) return largest;
  const RealOf<T>* parts = partsOf(x.as<T>());
  double sum = 0;
  for (size_t i = 0; i < x.size * kParts<T>; i++) sum += (parts[i] / largest) * (parts[i] / largest);
  return largest * std::sqrt(sum);
}

template <class T>
std::vector<const T*> entriesOf(std::span<const View> vectors, const View& like) {
  std::vector<const T*> entries(vectors.size());
  for (size_t k = 0; k < vectors.size(); k++) {
    expect(vectors[k].isLike(like), "vectors of one space");
    entries[k] = vectors[k].as<T>();
  }
  return entries;
}

template <class T>
std::vector<T> scalarsOf(std::span<const double> parts, size_t count) {
  expect(parts.size() >= count * kParts<T>, "a coefficient for each term");
  std::vector<T> scalars(count);
  std::copy_n(parts.begin(), count * kParts<T>, partsOf(scalars.data()));
  return scalars;
}

/** Lets produce(begin, end) write each block of w, and measures the block while it is in cache. */
template <class T, class Produce>
double produceAndMeasure(const View& w, size_t cost, std::span<const View> against,
                         std::span<double> products, const Produce& produce) {
  const size_t count = against.size(), parts = count * kParts<T>;
  expect(products.size() >= parts, "room for the inner products");
  const auto v = entriesOf<T>(against, w);
  const T* entries = w.as<T>();
  const Simd<T>& loops = simd<T>();
  const auto sums =
      sweep<T>(w.size, cost + (count + 1) * sizeof(T), parts + 1, [&](size_t begin, size_t end, double* sum) {
        produce(begin, end);
        loops.dots(begin, end, count, v.data(), entries, reinterpret_cast<WideOf<T>*>(sum));
        sum[parts] += loops.sumSquares(begin, end, entries);
      });
  std::copy_n(sums.begin(), parts, products.begin());
  return normFromSquares<T>(w, sums[parts]);
}

template <class From, class To>
void convertEntries(size_t size, const From* from, To* to, double factor) {
  parallelFor(size, sizeof(From) + sizeof(To), [&](size_t begin, size_t end) {
    const FlushSubnormals flush(kSingle<To>);
    for (size_t i = begin; i < end; i++) {
      for (int p = 0; p < kParts<To>; p++) {
        partsOf(to + i)[p] = p < kParts<From> ? RealOf<To>(factor * partsOf(from + i)[p]) : 0;
      }
    }
  });
}

}  // namespace

double norm(const View& x) { return dots({}, x, {}); }

double largestPart(const View& x) {
  return withScalar(x, [&]<class T>() {
    const RealOf<T>* parts = partsOf(x.as<T>());
    double largest = 0;
    for (size_t i = 0; i < x.size * kParts<T>; i++) {
      if (std::isnan(parts[i])) return double(parts[i]);
      largest = std::max<double>(largest, std::abs(parts[i]));
    }
    return largest;
  });
}

double dots(std::span<const View> against, const View& w, std::span<double> products) {
  return withScalar(
      w, [&]<class T>() { return produceAndMeasure<T>(w, 0, against, products, [](size_t, size_t) {}); });
}

double applyAndDots(const Operator& A, const View& x, const View& y, std::span<const View> against,
                    std::span<double> products) {
  const RowProduct product = A.byRows(x, y, Storage::Tuned);
  if (!product) {
    A.apply(x, y);
    return dots(against, y, products);
  }
  return withScalar(
      y, [&]<class T>() { return produceAndMeasure<T>(y, A.bytesPerRow(), against, products, product); });
}

double combine(const View& y, std::span<const View> terms, std::span<const double> c,
               std::span<const View> against, std::span<double> products) {
  return withScalar(y, [&]<class T>() {
    T* out = y.as<T>();
    auto v = entriesOf<T>(terms, y);
    auto factors = scalarsOf<T>(c, v.size());
    // The old y must be read before the new one is written.
    for (size_t k = 1; k < v.size(); k++) {
      if (v[k] != out) continue;
      expect(v[0] != out || y.size == 0, "the result among the terms at most once");
      std::swap(v[0], v[k]);
      std::swap(factors[0], factors[k]);
    }
    const auto loop = simd<T>().combine;
    return produceAndMeasure<T>(y, v.size() * sizeof(T), against, products, [&](size_t begin, size_t end) {
      loop(begin, end, v.size(), v.data(), factors.data(), out);
    });
  });
}

void applyAndCombine(const Operator& A, const View& x, const View& y, std::span<const View> terms,
                     std::span<const double> c) {
  const RowProduct product = A.byRows(x, y, Storage::Tuned);
  if (!product) A.apply(x, y);
  withScalar(y, [&]<class T>() {
    auto v = entriesOf<T>(terms, y);
    v.insert(v.begin(), y.as<T>());
    const auto factors = scalarsOf<T>(c, v.size());
    const auto loop = simd<T>().combine;
    sweep<T>(y.size, A.bytesPerRow() + v.size() * sizeof(T), 0, [&](size_t begin, size_t end, double*) {
      // Short stretches keep the reading of the matrix and of the terms going side by side.
      for (size_t from = begin; from < end; from += Ranges::kAlignment) {
        const size_t to = std::min(end, from + Ranges::kAlignment);
        if (product) product(from, to);
        loop(from, to, v.size(), v.data(), factors.data(), y.as<T>());
      }
    });
  });
}

std::vector<double> gram(std::span<const View> vectors, size_t first) {
  expect(first < vectors.size(), "a column to compute");
  return withScalar(vectors[0], [&]<class T>() {
    const auto v = entriesOf<T>(vectors, vectors[0]);
    const size_t count = v.size();
    const auto loop = simd<T>().gram;
    return sweep<T>(vectors[0].size, count * sizeof(T), count * (count - first) * kParts<T>,
                    [&](size_t begin, size_t end, double* sums) {
                      loop(begin, end, first, count, v.data(), reinterpret_cast<WideOf<T>*>(sums));
                    });
  });
}

double residual(const Operator& A, const View& b, const View& x, const View& r) {
  const RowProduct product = A.byRows(x, r, Storage::AsGiven);
  if (!product) A.apply(x, r);
  return withScalar(r, [&]<class T>() {
    const View terms[] = {r, b};
    const auto v = entriesOf<T>(terms, r);
    const T signs[] = {T(-1), T(1)};
    return produceAndMeasure<T>(r, A.bytesPerRow(), {}, {}, [&](size_t begin, size_t end) {
      if (product) product(begin, end);
      simd<T>().combine(begin, end, 2, v.data(), signs, r.as<T>());
    });
  });
}

void convert(const View& from, const View& to, double factor) {
  expect(from.size == to.size && from.field <= to.field, "a vector that can hold the other");
  withScalar(from, [&]<class From>() {
    withScalar(to, [&]<class To>() {
      if constexpr (kParts<From> <= kParts<To>) {
        convertEntries(from.size, from.as<From>(), to.as<To>(), factor);
      }
    });
  });
}

void fillRandom(const View& x, uint64_t seed) {
  withScalar(x, [&]<class T>() {
    RealOf<T>* parts = partsOf(x.as<T>());
    parallelFor(x.size * kParts<T>, 32, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        // The SplitMix64 mixing function of Steele, Lea and Flood, on a counter.
        uint64_t bits = ((seed << 40) + i + 1) * 0x9e3779b97f4a7c15;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        parts[i] = RealOf<T>((double((bits ^ (bits >> 31)) >> 12) + 0.5) * 0x1p-51 - 1);
      }
    });
  });
}

}  // namespace krylov
