#pragma once

#include <string>
#include <string_view>

namespace krylov {

/** Reads a finite number in its usual spelling at `first`. Returns where it ends, or null. */
const char* parsePlainNumber(const char* first, const char* last, double& value);

/** Reads all of `token` as a finite number, in C's or Fortran's spelling. */
bool parseNumber(std::string_view token, double& value);

/** Appends the shortest text that reads back as exactly `value`. */
void appendNumber(std::string& text, double value);

}  // namespace krylov
