#pragma once

#include <span>
#include <vector>

#include "kernels/vector.h"

// Total variation of an image whose pixels, scalars of any field, are stored in rows of `width`. D holds the
// forward differences along both axes, which are zero at the last column and row. `weights` is real, with
// one entry for each pixel.
namespace krylov {

/** Returns Σ s over the pixels, where s = √(|D x|² + smoothing²), and sets the weights to 1/s. */
double reweight(const View& x, size_t width, double smoothing, const View& weights);

/** y += factor Dᵀ diag(weights) D x. */
void addLaplacian(const View& x, size_t width, const View& weights, double factor, const View& y);

/** (D V)ᴴ diag(weights) (D V), by columns and interleaved. Entries below the diagonal are left zero. */
std::vector<double> differenceGram(std::span<const View> vectors, size_t width, const View& weights);

/** The diagonal of Dᵀ diag(weights) D, and those 1 and `width` away from it, padded with zeros. */
struct LaplacianDiagonals {
  Buffer<double> centre, across, down;
};
LaplacianDiagonals laplacianDiagonals(size_t width, const View& weights);

}  // namespace krylov
