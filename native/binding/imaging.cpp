#include "binding/bind.h"
#include "binding/vectors.h"
#include "imaging/convolution.h"
#include "imaging/variation.h"

namespace krylov {

static const Area area("imaging", [](Exports& exports) {
  exports.add("convolution", [](uint32_t width, uint32_t height, std::span<const double> kernel,
                                size_t kernelWidth, int boundary) {
    return makeConvolution(width, height, kernel, kernelWidth, Boundary(boundary));
  });
  exports.add("reweight", [](View x, size_t width, double smoothing, View weights) {
    return reweight(x, width, smoothing, weights);
  });
  exports.add("addLaplacian", [](View x, size_t width, View weights, double factor, View y) {
    addLaplacian(x, width, weights, factor, y);
  });
  exports.add("differenceGram", [](Call call, std::span<const int32_t> ids, size_t width, View weights) {
    return differenceGram(vectorsAt(call, ids, 0, ids.size()), width, weights);
  });
  exports.add("laplacianDiagonals", [](size_t width, View weights) {
    LaplacianDiagonals L = laplacianDiagonals(width, weights);
    return Record("centre", std::move(L.centre), "across", std::move(L.across), "down", std::move(L.down));
  });
});

}  // namespace krylov
