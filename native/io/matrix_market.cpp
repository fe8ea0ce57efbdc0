#include "io/matrix_market.h"

#include "io/lines.h"
#include "kernels/assembly.h"

namespace krylov {
namespace {

/** The lines of data, counted before anything is allocated for them. */
Lines declaredLines(const MarketBody& body, size_t declared) {
  Lines lines(body.text, body.firstLine, ' ');
  if (lines.count() > declared) lines.at(declared).reject("more entries follow the ", declared, " declared.");
  if (lines.count() < declared) {
    fail("invalid-file", declared, " entries declared, ", lines.count(), " found. The file may be cut off.");
  }
  return lines;
}

template <class T>
T readValue(Scanner& scanner, const MarketBody& body, bool onDiagonal) {
  T value(1);
  for (int p = 0; p < body.parts; p++) partsOf(&value)[p] = scanner.number();
  if (onDiagonal && body.symmetry == Symmetry::SkewSymmetric && value != T(0)) {
    scanner.reject("a skew-symmetric matrix has only zeros on its diagonal.");
  }
  if (onDiagonal && body.symmetry == Symmetry::Hermitian && value != conjugate(value)) {
    scanner.reject("a Hermitian matrix has a real diagonal.");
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

MarketEntries readEntries(const MarketBody& body, const Lines& lines) {
  return withValueType(body, [&]<class T>() {
    const bool general = body.symmetry == Symmetry::General;
    const size_t most = general ? lines.count() : 2 * lines.count();
    MarketEntries read{kField<T>,           Buffer<Index>(most),
                       Buffer<Index>(most), Buffer<double>(most * kParts<T>),
                       lines.count(),       lines.count()};
    Index *rows = read.rows.data(), *cols = read.cols.data();
    T* values = reinterpret_cast<T*>(read.values.data());
    lines.read([&](Scanner& scanner, size_t k) {
      rows[k] = scanner.index(body.rows, "row");
      cols[k] = scanner.index(body.cols, "column");
      values[k] = readValue<T>(scanner, body, rows[k] == cols[k]);
      // Some pattern files of the collections still carry their weights, which the header overrules.
      if (body.parts == 0 && !scanner.atEndOfLine()) scanner.number();
      scanner.endLine();
    });
    for (size_t k = 0; k < read.lines && !general; k++) {
      if (rows[k] == cols[k]) continue;
      (rows[k] > cols[k] ? read.below : read.above) = true;
      if (read.below && read.above) {
        lines.at(k).reject(
            "the header declares a symmetry, but entries lie on both sides of the diagonal. "
            "If the file holds the whole matrix, declare it \"general\".");
      }
      const size_t image = read.count++;
      rows[image] = cols[k], cols[image] = rows[k], values[image] = mirrored(values[k], body.symmetry);
    }
    return read;
  });
}

}  // namespace

MarketEntries parseEntries(const MarketBody& body) {
  return readEntries(body, Lines(body.text, body.firstLine, ' '));
}

Shared<Sparse> parseCoordinate(const MarketBody& body, size_t entries) {
  MarketEntries read = readEntries(body, declaredLines(body, entries));
  const auto used = [&](Buffer<Index> all) {
    return all.size() == read.count ? std::move(all) : Buffer<Index>(all.span().first(read.count));
  };
  return Assembly::fromChecked(body.rows, body.cols, used(std::move(read.rows)), used(std::move(read.cols)))
      ->adopt(read.field, std::move(read.values));
}

Buffer<double> parseArray(const MarketBody& body) {
  expect(body.parts > 0, "an array with values");
  const bool general = body.symmetry == Symmetry::General;
  const size_t n = body.rows, skipped = body.symmetry == Symmetry::SkewSymmetric;
  const Lines lines = declaredLines(body, general ? n * body.cols : n * (n + 1) / 2 - skipped * n);
  return withValueType(body, [&]<class T>() {
    Buffer<double> parts(n * body.cols * kParts<T>, 0);
    T* values = reinterpret_cast<T*>(parts.data());
    // Where each column of a stored triangle starts among the lines.
    std::vector<size_t> starts(general ? 0 : n);
    for (size_t j = 1; j < starts.size(); j++) starts[j] = starts[j - 1] + n - (j - 1) - skipped;
    lines.read([&](Scanner& scanner, size_t k) {
      const size_t j =
          general ? k / n : std::upper_bound(starts.begin(), starts.end(), k) - starts.begin() - 1;
      const size_t i = general ? k % n : j + skipped + k - starts[j];
      values[i + j * n] = readValue<T>(scanner, body, i == j);
      if (!general && i != j) values[j + i * n] = mirrored(values[i + j * n], body.symmetry);
      scanner.endLine();
    });
    return parts;
  });
}

}  // namespace krylov
