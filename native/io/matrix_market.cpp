#include "io/matrix_market.h"

#include "io/numbers.h"
#include "kernels/assembly.h"

namespace krylov {
namespace {

/** Walks the lines that hold data, token by token, and words the errors. */
class Scanner {
 public:
  explicit Scanner(const MarketBody& body) : text_(body.text), line_(body.firstLine) {}

  /** Moves past blank lines and comments; false at the end of the text. */
  bool nextLine() {
    for (skipSpaces(); at_ < text_.size(); skipSpaces()) {
      if (text_[at_] == '%') at_ = std::min(text_.find('\n', at_), text_.size());
      if (at_ == text_.size()) break;
      if (text_[at_] != '\n') return true;
      at_++, line_++;
    }
    return false;
  }

  void endLine() {
    const std::string_view rest = token();
    if (!rest.empty()) expected("the end of the line", rest);
  }

  double number() {
    const std::string_view word = token();
    double value = 0;
    if (!parseNumber(word, value)) expected("a finite number", word);
    return value;
  }

  /** Reads an index that counts from 1, and returns it counting from 0. */
  Index index(size_t limit, const char* what) {
    const std::string_view word = token();
    double value = 0;
    if (!parseNumber(word, value) || value < 1 || value > double(limit) || value != std::floor(value)) {
      expected(concatenate("a ", what, " index from 1 to ", limit), word);
    }
    return Index(value) - 1;
  }

  template <class... Pieces>
  [[noreturn]] void reject(const Pieces&... pieces) const {
    fail("invalid-file", "line ", line_, ": ", pieces...);
  }

 private:
  static bool isSpace(char c) { return c == ' ' || c == '\t' || c == '\r'; }

  void skipSpaces() {
    while (at_ < text_.size() && isSpace(text_[at_])) at_++;
  }

  std::string_view token() {
    skipSpaces();
    const size_t start = at_;
    while (at_ < text_.size() && !isSpace(text_[at_]) && text_[at_] != '\n') at_++;
    return text_.substr(start, at_ - start);
  }

  [[noreturn]] void expected(const std::string& what, std::string_view found) const {
    if (found.empty()) reject("expected ", what, ", but the line ends.");
    reject("expected ", what, ", but found \"", found.substr(0, 40), "\".");
  }

  std::string_view text_;
  size_t at_ = 0, line_;
};

/** Calls read(scanner) on each line of data, of which there must be `declared`. */
template <class Read>
void readEntries(const MarketBody& body, size_t declared, const Read& read) {
  Scanner scanner(body);
  size_t found = 0;
  for (; scanner.nextLine(); found++) {
    if (found == declared) scanner.reject("more entries follow the ", declared, " declared.");
    read(scanner);
    scanner.endLine();
  }
  if (found < declared) {
    fail("invalid-file", declared, " entries declared, ", found, " found. The file may be cut off.");
  }
}

/** Refuses, before anything is allocated, a count that the text is too short to hold. */
void requireRoomFor(const MarketBody& body, size_t declared, int tokens) {
  if (declared <= (body.text.size() + 1) / (2 * tokens)) return;
  readEntries(body, declared, [&](Scanner& scanner) {
    for (int i = 0; i < tokens; i++) scanner.number();
  });
}

template <class T>
T readValue(Scanner& scanner, const MarketBody& body, bool onDiagonal) {
  T value(1);
  for (int p = 0; p < body.parts; p++) partsOf(&value)[p] = scanner.number();
  if (onDiagonal && body.symmetry == Symmetry::SkewSymmetric && value != T(0)) {
    scanner.reject("a skew-symmetric matrix has only zeros on its diagonal.");
  }
  return value;
}

template <class T>
T mirrored(const T& value, Symmetry symmetry) {
  if (symmetry == Symmetry::SkewSymmetric) return -value;
  return symmetry == Symmetry::Hermitian ? conjugate(value) : value;
}

template <class F>
decltype(auto) withValueType(const MarketBody& body, F&& f) {
  expect(body.parts >= 0 && body.parts <= 2, "real or complex values");
  expect(body.symmetry == Symmetry::General || body.rows == body.cols, "a square matrix");
  return withCommutativeField(body.parts == 2 ? Field::Complex : Field::Real, "Matrix Market", f);
}

void appendValue(std::string& text, const double* parts, int count) {
  for (int p = 0; p < count; p++) {
    appendNumber(text, parts[p]);
    text += p + 1 < count ? ' ' : '\n';
  }
}

}  // namespace

Shared<Sparse> parseCoordinate(const MarketBody& body, size_t entries) {
  requireRoomFor(body, entries, 2 + body.parts);
  return withValueType(body, [&]<class T>() {
    const bool general = body.symmetry == Symmetry::General;
    const size_t most = general ? entries : 2 * entries;
    Buffer<Index> rows(most), cols(most);
    Buffer<T> values(most);
    size_t count = 0;
    bool below = false, above = false;
    readEntries(body, entries, [&](Scanner& scanner) {
      const Index i = scanner.index(body.rows, "row"), j = scanner.index(body.cols, "column");
      const T value = readValue<T>(scanner, body, i == j);
      rows[count] = i, cols[count] = j, values[count++] = value;
      if (general || i == j) return;
      (i > j ? below : above) = true;
      if (below && above) {
        scanner.reject(
            "the header declares a symmetry, but entries lie on both sides of the "
            "diagonal. If the file holds the whole matrix, declare it \"general\".");
      }
      rows[count] = j, cols[count] = i, values[count++] = mirrored(value, body.symmetry);
    });
    return Assembly::fromTriplets(body.rows, body.cols, rows.span().first(count), cols.span().first(count))
        ->assemble(View::of(values.data(), count));
  });
}

Buffer<double> parseArray(const MarketBody& body) {
  expect(body.parts > 0, "an array with values");
  const bool general = body.symmetry == Symmetry::General;
  const size_t n = body.rows, skipped = body.symmetry == Symmetry::SkewSymmetric;
  const size_t entries = general ? n * body.cols : n * (n + 1) / 2 - skipped * n;
  requireRoomFor(body, entries, body.parts);
  return withValueType(body, [&]<class T>() {
    Buffer<double> parts(n * body.cols * kParts<T>, 0);
    T* values = reinterpret_cast<T*>(parts.data());
    size_t i = skipped, j = 0;
    readEntries(body, entries, [&](Scanner& scanner) {
      values[i + j * n] = readValue<T>(scanner, body, i == j);
      if (!general && i != j) values[j + i * n] = mirrored(values[i + j * n], body.symmetry);
      if (++i < n) return;
      j++;
      i = general ? 0 : j + skipped;
    });
    return parts;
  });
}

std::string formatCoordinate(const Sparse& A, size_t begin, size_t end) {
  expect(begin <= end && end <= A.rows, "rows of the matrix");
  const Pattern& pattern = A.pattern();
  const auto* parts = static_cast<const double*>(A.values().data);
  std::string text;
  for (size_t i = begin; i < end; i++) {
    for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
      text += concatenate(i + 1, " ", pattern.columns[k] + 1, " ");
      appendValue(text, parts + size_t(k) * size_t(A.field), int(A.field));
    }
  }
  return text;
}

std::string formatArray(const View& values) {
  expect(!values.single, "values in double precision");
  const auto* parts = static_cast<const double*>(values.data);
  std::string text;
  for (size_t k = 0; k < values.size; k++)
    appendValue(text, parts + k * size_t(values.field), int(values.field));
  return text;
}

}  // namespace krylov
