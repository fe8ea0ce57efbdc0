#pragma once

#include "kernels/operator.h"

namespace krylov {

/** The Toeplitz matrix with this first column and first row, applied by FFT. The row's first entry is not
 * read. */
Shared<Operator> makeToeplitz(const View& column, const View& row);

}  // namespace krylov
