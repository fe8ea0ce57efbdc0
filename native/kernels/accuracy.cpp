#include "kernels/accuracy.h"

#include "kernels/sweep.h"

namespace krylov {
namespace {

constexpr double kRoundoff = 0x1p-53;
constexpr double kLeastDouble = std::numeric_limits<double>::denorm_min();

/** Kahan's sums of real numbers, side by side so that the compiler can use vector instructions. */
template <size_t kLanes>
struct CompensatedSums {
  double sum[kLanes] = {}, excess[kLanes] = {};

  void add(const double* terms) {
    for (size_t k = 0; k < kLanes; k++) {
      const double term = terms[k] - excess[k], next = sum[k] + term;
      excess[k] = (next - sum[k]) - term;
      sum[k] = next;
    }
  }
};

template <class T>
double addAndDot(size_t size, T* y, const T* term, const T* v, double* numbers) {
  using W = WideOf<T>;
  constexpr size_t kLanes = 16, kEntries = kLanes / kParts<T>;
  T factors[2] = {T(1), T(0)};
  std::copy_n(numbers, kParts<T>, partsOf(factors + 1));
  const T* terms[] = {y, term};
  const Ranges ranges(size, 4 * sizeof(T));
  std::vector<CompensatedSums<kLanes>> sums(ranges.count());
  std::vector<double> squares(ranges.count());
  parallelTasks(ranges.count(), [&](size_t range) {
    CompensatedSums<kLanes> lanes;
    for (size_t begin = ranges.begin(range); begin < ranges.end(range); begin += kBlockEntries<T>) {
      const size_t end = std::min(ranges.end(range), begin + kBlockEntries<T>);
      if (term) simd<T>().combine(begin, end, 2, terms, factors, y);
      squares[range] += simd<T>().sumSquares(begin, end, y);
      const auto addProducts = [&](size_t first, size_t count) {
        W products[kEntries] = {};
        for (size_t k = 0; k < count; k++) products[k] = conjugate(W(v[first + k])) * W(y[first + k]);
        lanes.add(partsOf(products));
      };
      size_t i = begin;
      for (; i + kEntries <= end; i += kEntries) addProducts(i, kEntries);
      if (i < end) addProducts(i, end - i);
    }
    sums[range] = lanes;
  });
  CompensatedSums<kParts<T>> total;
  double square = 0;
  for (size_t range = 0; range < ranges.count(); range++) {
    for (size_t k = 0; k < kLanes; k += kParts<T>) total.add(sums[range].sum + k);
    square += squares[range];
  }
  std::copy_n(total.sum, kParts<T>, numbers);
  return std::sqrt(square);
}

}  // namespace

double addAndDotCompensated(const View& y, const View* term, const View& v, std::span<double> numbers) {
  expect(v.isLike(y) && (!term || (term->isLike(y) && term->data != y.data)), "vectors of one space");
  expect(numbers.size() >= size_t(y.field), "room for the inner product");
  return withScalar(y, [&]<class T>() {
    return addAndDot<T>(y.size, y.as<T>(), term ? term->as<T>() : nullptr, v.as<T>(), numbers.data());
  });
}

void residualRounding(const Sparse& matrix, const View& b, const View& x, const View& bound) {
  expect(b.size == matrix.rows && x.size == matrix.cols && bound.isLike(b), "vectors that fit the matrix");
  withCsr(matrix, [&](const auto& A) {
    withField(b.field, [&]<class T>() {
      const T *right = b.as<T>(), *solution = x.as<T>();
      T* out = bound.as<T>();
      const Pattern& pattern = *A.pattern;
      // Each part of a product is itself a sum of this many, and the parts' errors add in squares.
      const double parts = double(matrix.field), spread = std::sqrt(parts);
      parallelFor(pattern.rows, matrix.bytesPerRow(), [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) {
          double size = magnitude(right[i]);
          for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
            size += magnitude(A.values[k]) * magnitude(solution[pattern.columns[k]]);
          }
          const double operations = parts * (pattern.pointers[i + 1] - pattern.pointers[i]) + 1;
          const double gamma = operations * kRoundoff / (1 - 4 * operations * kRoundoff);
          out[i] = T(spread * gamma * size + 2 * operations * kLeastDouble);
        }
      });
    });
  });
}

Dominance dominance(const Sparse& matrix) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCsr(matrix, [&](const auto& A) {
    const Pattern& pattern = *A.pattern;
    const size_t n = pattern.rows;
    Buffer<double> rowSums(n, 0), columnSums(n, 0), terms(n, 8);
    for (size_t i = 0; i < n; i++) {
      for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
        const size_t j = pattern.columns[k];
        if (j == i) continue;
        const double size = magnitude(A.values[k]);
        rowSums[i] += size;
        columnSums[j] += size;
        terms[i]++;
        terms[j]++;
      }
    }
    constexpr double kNone = std::numeric_limits<double>::infinity();
    Dominance least{kNone, kNone, kNone, kNone};
    for (size_t i = 0; i < n; i++) {
      const Index at = pattern.find(i, i);
      const double size = at < 0 ? 0 : magnitude(A.values[at]), real = at < 0 ? 0 : *partsOf(&A.values[at]);
      const double doubt = 2 * terms[i] * kRoundoff, mean = rowSums[i] / 2 + columnSums[i] / 2;
      const auto lower = [&](double& margin, double diagonal, double others) {
        margin =
            std::min(margin, diagonal - others - (doubt * size + doubt * others + terms[i] * kLeastDouble));
      };
      lower(least.byRows, size, rowSums[i]);
      lower(least.byColumns, size, columnSums[i]);
      lower(least.byBoth, size, mean);
      lower(least.ofRealPart, real, mean);
    }
    return least;
  });
}

size_t longestRow(const Sparse& A) {
  const Buffer<Index>& pointers = A.pattern().pointers;
  Index longest = 0;
  for (size_t i = 0; i < A.rows; i++) longest = std::max(longest, pointers[i + 1] - pointers[i]);
  return size_t(longest);
}

}  // namespace krylov
