#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace krylov {

/** Reaches JavaScript as a KrylovError; `code` is one of those in lib/errors.ts. */
struct Error : std::runtime_error {
  Error(const char* code, const std::string& message) : std::runtime_error(message), code(code) {}
  const char* code;
};

template <class... Pieces>
std::string concatenate(const Pieces&... pieces) {
  std::string text;
  const auto append = [&]<class Piece>(const Piece& piece) {
    if constexpr (std::is_integral_v<Piece>) {
      text += std::to_string(piece);
    } else {
      text += piece;
    }
  };
  (append(pieces), ...);
  return text;
}

/** Throws an Error whose message joins `pieces`, which are strings and integers. */
template <class... Pieces>
[[noreturn]] void fail(const char* code, const Pieces&... pieces) {
  throw Error(code, concatenate(pieces...));
}

/** Checks what the TypeScript layer has promised, so that a slip there is an error, not a crash. */
inline void expect(bool holds, const char* what) {
  if (!holds) fail("internal", "Internal error: expected ", what, ". Please report this.");
}

}  // namespace krylov
