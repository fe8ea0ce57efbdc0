#include "io/numbers.h"

#include <charconv>
#include <cmath>
#include <cstdlib>

namespace krylov {
namespace {

/** The rarer spellings: a leading plus, 1.5D+00, 1.5-100, and numbers that underflow to zero. */
bool parseLoosely(std::string_view token, double& value) {
  // Spreadsheets and word processors write the minus sign as U+2212.
  constexpr std::string_view kMinus = "\xE2\x88\x92";
  std::string text;
  if (token.starts_with(kMinus)) text = "-", token.remove_prefix(kMinus.size());
  for (size_t i = 0; i < token.size(); i++) {
    const char c = token[i];
    const bool sign = c == '+' || c == '-';
    const bool exponent = std::string_view("eEdDqQ").find(c) != std::string_view::npos;
    if (!isDigit(c) && c != '.' && !sign && !exponent) return false;
    // Fortran leaves out the letter only before an exponent of three digits.
    if (sign && i > 0 && isDigit(token[i - 1]) && token.size() - i == 4 && text.find('.') != text.npos) {
      text += 'e';
    }
    text += exponent ? 'e' : c;
  }
  char* end;
  value = std::strtod(text.c_str(), &end);
  return !text.empty() && *end == '\0' && std::isfinite(value);
}

}  // namespace

const char* parsePlainNumber([[maybe_unused]] const char* first, [[maybe_unused]] const char* last,
                             [[maybe_unused]] double& value) {
  // Before version 12, libstdc++ only wraps strtod, and may copy the text to do so.
#if defined(__cpp_lib_to_chars) && (!defined(_GLIBCXX_RELEASE) || _GLIBCXX_RELEASE >= 12)
  const auto [end, error] = std::from_chars(first, last, value);
  if (error == std::errc() && std::isfinite(value)) return end;
#endif
  return nullptr;
}

bool parseNumber(std::string_view token, double& value) {
  const char* last = token.data() + token.size();
  const char* end = parsePlainNumber(token.data(), last, value);
  return (end && end == last) || parseLoosely(token, value);
}

void appendNumber(std::string& text, double value) {
  char digits[32];
  text.append(digits, std::to_chars(digits, digits + sizeof digits, value).ptr);
}

}  // namespace krylov
