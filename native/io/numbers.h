#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace krylov {

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }

/**
 * Reads digits with a sign and a point, if they fit a double exactly: one division then rounds correctly.
 * Returns where they end, or null.
 */
inline const char* parseShortDecimal(const char* first, const char* last, double& value) {
  static constexpr double kPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                       1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
  const bool negative = first < last && *first == '-';
  const char* next = first + negative;
  uint64_t digits = 0;
  const auto readDigits = [&] {
    const char* start = next;
    for (; next < last && isDigit(*next); next++) digits = 10 * digits + (*next - '0');
    return size_t(next - start);
  };
  const size_t whole = readDigits();
  const size_t places = next < last && *next == '.' ? (next++, readDigits()) : 0;
  if (whole + places == 0 || whole + places > 19 || digits > uint64_t{1} << 53) return nullptr;
  value = (negative ? -double(digits) : double(digits)) / kPowers[places];
  return next;
}

/** Reads a finite number in its usual spelling at `first`. Returns where it ends, or null. */
const char* parsePlainNumber(const char* first, const char* last, double& value);

/** Reads all of `token` as a finite number, in C's or Fortran's spelling. */
bool parseNumber(std::string_view token, double& value);

/** Appends the shortest text that reads back as exactly `value`. */
void appendNumber(std::string& text, double value);

}  // namespace krylov
