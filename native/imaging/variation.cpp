#include "imaging/variation.h"

#include <numeric>

#include "kernels/simd.h"
#include "support/parallel.h"

namespace krylov {
namespace {

/** A pixel and its neighbours. One that is missing is the pixel itself, so that its difference is zero. */
struct Stencil {
  size_t at, left, right, up, down;
};

template <class Visit>
void forPixels(size_t begin, size_t end, size_t width, size_t size, const Visit& visit) {
  for (size_t p = begin, column = begin % width; p < end;
       p++, column = column + 1 == width ? 0 : column + 1) {
    visit(Stencil{p, column > 0 ? p - 1 : p, column + 1 < width ? p + 1 : p, p >= width ? p - width : p,
                  p + width < size ? p + width : p});
  }
}

double* weightsFor(const View& x, size_t width, const View& weights) {
  expect(width > 0 && x.size % width == 0 && weights.size == x.size,
         "whole rows, and a weight for each pixel");
  return weights.as<double>();
}

}  // namespace

double reweight(const View& image, size_t width, double smoothing, const View& weights) {
  double* w = weightsFor(image, width, weights);
  return withField(image.field, [&]<class T>() {
    const T* x = image.as<T>();
    const Ranges ranges(image.size, 2 * sizeof(T));
    std::vector<double> sums(ranges.count());
    parallelTasks(ranges.count(), [&](size_t r) {
      double sum = 0;
      forPixels(ranges.begin(r), ranges.end(r), width, image.size, [&](const Stencil& s) {
        const double size = std::sqrt(squaredMagnitude(x[s.right] - x[s.at]) +
                                      squaredMagnitude(x[s.down] - x[s.at]) + smoothing * smoothing);
        w[s.at] = 1 / size;
        sum += size;
      });
      sums[r] = sum;
    });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  });
}

void addLaplacian(const View& image, size_t width, const View& weights, double factor, const View& sum) {
  const double* w = weightsFor(image, width, weights);
  expect(sum.isLike(image) && sum.data != image.data, "another image of the same kind");
  withField(image.field, [&]<class T>() {
    const T* x = image.as<T>();
    T* y = sum.as<T>();
    parallelFor(image.size, 3 * sizeof(T), [&](size_t begin, size_t end) {
      forPixels(begin, end, width, image.size, [&](const Stencil& s) {
        const T centre = x[s.at];
        y[s.at] += factor * (w[s.at] * ((centre - x[s.right]) + (centre - x[s.down])) +
                             w[s.left] * (centre - x[s.left]) + w[s.up] * (centre - x[s.up]));
      });
    });
  });
}

std::vector<double> differenceGram(std::span<const View> vectors, size_t width, const View& weights) {
  expect(!vectors.empty(), "a vector");
  const double* w = weightsFor(vectors[0], width, weights);
  for (const View& v : vectors) expect(v.isLike(vectors[0]), "vectors of one kind");
  return withField(vectors[0].field, [&]<class T>() {
    // The differences of one block of pixels stay in the cache for all of their products.
    constexpr size_t kBlock = 128;
    const size_t count = vectors.size(), size = weights.size;
    const Ranges ranges(size, count * sizeof(T));
    Buffer<T> sums(ranges.count() * count * count, T(0));
    parallelTasks(ranges.count(), [&](size_t r) {
      Buffer<T> block(2 * kBlock * count);
      std::vector<const T*> columns(count);
      double roots[kBlock];
      for (size_t begin = ranges.begin(r); begin < ranges.end(r); begin += kBlock) {
        const size_t end = std::min(begin + kBlock, ranges.end(r));
        for (size_t p = begin; p < end; p++) roots[p - begin] = std::sqrt(w[p]);
        for (size_t k = 0; k < count; k++) {
          const T* x = vectors[k].as<T>();
          T* to = block.data() + 2 * kBlock * k;
          columns[k] = to;
          forPixels(begin, end, width, size, [&](const Stencil& s) {
            *to++ = roots[s.at - begin] * (x[s.right] - x[s.at]);
            *to++ = roots[s.at - begin] * (x[s.down] - x[s.at]);
          });
          simd<T>().dots(0, 2 * (end - begin), k + 1, columns.data(), columns[k],
                         &sums[(r * count + k) * count]);
        }
      }
    });
    std::vector<double> gram(count * count * kParts<T>);
    const double* parts = partsOf(sums.data());
    for (size_t k = 0; k < ranges.count() * gram.size(); k++) gram[k % gram.size()] += parts[k];
    return gram;
  });
}

LaplacianDiagonals laplacianDiagonals(size_t width, const View& weights) {
  const double* w = weightsFor(weights, width, weights);
  const size_t size = weights.size;
  LaplacianDiagonals L{Buffer<double>(size, 0), Buffer<double>(size, 0), Buffer<double>(size, 0)};
  forPixels(0, size, width, size, [&](const Stencil& s) {
    const auto join = [&](size_t neighbour, double& entry) {
      if (neighbour == s.at) return;
      entry = -w[s.at];
      L.centre[s.at] += w[s.at];
      L.centre[neighbour] += w[s.at];
    };
    join(s.right, L.across[s.at]);
    join(s.down, L.down[s.at]);
  });
  return L;
}

}  // namespace krylov
