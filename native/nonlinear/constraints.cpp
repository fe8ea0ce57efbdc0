#include "nonlinear/constraints.h"

#include <cmath>

namespace krylov {

OneSided oneSided(const Csr<double>& C, std::span<const double> lower, std::span<const double> upper,
                  size_t firstBound, double infinity, bool split) {
  const Pattern& pattern = *C.pattern;
  expect(lower.size() == pattern.rows && upper.size() == pattern.rows, "two sides for each row");
  requireMemory(80.0 * double(pattern.rows));
  OneSided result;
  const auto add = [&](size_t i, double sign, double side) {
    double largest = 0;
    for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
      largest = std::max(largest, std::abs(C.values[k]));
    }
    const double factor = std::isnormal(largest) ? sign / largest : sign;
    result.picks.push_back(Index(i));
    result.factors.push_back(factor);
    result.sides.push_back(factor * side);
  };
  const auto isEquality = [&](size_t i) { return !split && lower[i] == upper[i]; };
  for (size_t i = 0; i < pattern.rows; i++) {
    if (isEquality(i)) add(i, 1, lower[i]);
  }
  result.general = result.equalities = result.picks.size();
  for (size_t i = 0; i < pattern.rows; i++) {
    if (isEquality(i)) continue;
    if (lower[i] > -infinity) add(i, 1, lower[i]);
    if (upper[i] < infinity) add(i, -1, upper[i]);
    if (i < firstBound) result.general = result.picks.size();
  }
  return result;
}

}  // namespace krylov
