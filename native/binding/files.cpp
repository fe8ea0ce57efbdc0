#include "binding/bind.h"
#include "io/matrix_market.h"

namespace krylov {
namespace {

using Bytes = std::span<const uint8_t>;

MarketBody marketBody(Bytes text, size_t line, Index rows, Index cols, int parts, int symmetry) {
  expect(rows >= 0 && cols >= 0 && symmetry >= 0 && symmetry <= int(Symmetry::Hermitian), "a valid header");
  return {{reinterpret_cast<const char*>(text.data()), text.size()},
          line,
          size_t(rows),
          size_t(cols),
          parts,
          Symmetry(symmetry)};
}

std::vector<uint8_t> bytesOf(const std::string& text) { return {text.begin(), text.end()}; }

const Area area("files", [](Exports& exports) {
  exports.add("parseCoordinate",
              [](Bytes text, size_t line, Index rows, Index cols, int parts, int symmetry, size_t entries) {
                return parseCoordinate(marketBody(text, line, rows, cols, parts, symmetry), entries);
              });
  exports.add("parseArray", [](Bytes text, size_t line, Index rows, Index cols, int parts, int symmetry) {
    return parseArray(marketBody(text, line, rows, cols, parts, symmetry));
  });
  exports.add("formatCoordinate", [](Shared<Sparse> A, size_t begin, size_t end) {
    return bytesOf(formatCoordinate(*A, begin, end));
  });
  exports.add("formatArray", [](std::span<const double> values, Field field) {
    return bytesOf(formatArray(viewOf(values, field)));
  });
});

}  // namespace
}  // namespace krylov
