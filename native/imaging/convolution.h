#pragma once

#include <span>

#include "kernels/operator.h"

namespace krylov {

/** What lies beyond the edge of an image. With Unknown, a pixel that would depend on it becomes 0. */
enum class Boundary { Reflect, Zero, Periodic, Unknown };

/**
 * Convolves each part of an image, stored by rows, with a real kernel that is `kernelWidth` wide and is
 * stored by rows too. The kernel's centre is at half its width and height, rounded down.
 */
Shared<Operator> makeConvolution(size_t width, size_t height, std::span<const double> kernel,
                                 size_t kernelWidth, Boundary boundary);

}  // namespace krylov
