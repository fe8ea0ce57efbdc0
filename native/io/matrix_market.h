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

/** The first `count` of these triplets, with the mirror images that a symmetry implies. */
struct MarketEntries {
  Field field;
  Buffer<Index> rows, cols;
  Buffer<double> values;
  size_t lines = 0, count = 0;
  /** Whether the text has entries below and above the diagonal, if it declares a symmetry. */
  bool below = false, above = false;
};

/** The entries of any whole lines of the body. */
MarketEntries parseEntries(const MarketBody& body);

Shared<Sparse> parseCoordinate(const MarketBody& body, size_t entries);

/** The whole matrix by columns, with the parts of each value interleaved. */
Buffer<double> parseArray(const MarketBody& body);

}  // namespace krylov
