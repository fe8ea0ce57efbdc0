#pragma once

#include <string_view>

#include "kernels/sparse.h"

namespace krylov {

enum class Symmetry { General, Symmetric, SkewSymmetric, Hermitian };

/** The part of a Matrix Market file after its size line, with what the header said of it. */
struct MarketBody {
  std::string_view text;
  /** The number of the line on which `text` starts. */
  size_t firstLine;
  size_t rows, cols;
  /** Numbers in each value: 0 for a pattern, 1 for real, 2 for complex. */
  int parts;
  Symmetry symmetry;
};

Shared<Sparse> parseCoordinate(const MarketBody& body, size_t entries);

/** The whole matrix by columns, with the parts of each value interleaved. */
Buffer<double> parseArray(const MarketBody& body);

}  // namespace krylov
