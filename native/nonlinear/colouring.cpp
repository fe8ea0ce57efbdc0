#include "nonlinear/colouring.h"

#include <cmath>

namespace krylov {

Colouring::Colouring(const Csr<double>& pattern) : byColumns_(transposed(pattern, false).pattern) {
  const Pattern &rows = *pattern.pattern, &columns = *byColumns_;
  expect(rows.rows == rows.cols, "a square pattern");
  const Index n = Index(rows.cols);
  // Each column takes the lowest colour that no earlier column in any of its rows has.
  Buffer<Index> colourOf(n), barredFor(n, -1);
  Index count = 0;
  for (Index j = 0; j < n; j++) {
    Index barred = 0;
    for (Index p = columns.pointers[j]; p < columns.pointers[j + 1] && barred < count; p++) {
      const Index i = columns.columns[p];
      for (Index k = rows.pointers[i]; rows.columns[k] < j; k++) {
        barred += std::exchange(barredFor[colourOf[rows.columns[k]]], j) != j;
      }
    }
    Index colour = 0;
    while (barredFor[colour] == j) colour++;
    colourOf[j] = colour;
    count = std::max(count, colour + 1);
  }
  starts_ = Buffer<Index>(count + 1, 0);
  for (const Index colour : colourOf) starts_[colour + 1]++;
  members_ = Buffer<Index>(accumulatePointers(starts_));
  Buffer<Index> next(starts_.span());
  for (Index j = 0; j < n; j++) members_[next[colourOf[j]]++] = j;
}

std::span<const Index> Colouring::members(size_t colour, std::initializer_list<View> vectors) const {
  expect(colour < colours(), "a colour in use");
  for (const View& vector : vectors) expect(vector.size == members_.size(), "an entry for each column");
  return members_.span().subspan(starts_[colour], starts_[colour + 1] - starts_[colour]);
}

void Colouring::perturb(size_t colour, const View& x, const View& sizes, double factor,
                        const View& moved) const {
  const auto group = members(colour, {x, sizes, moved});
  const double *from = x.as<double>(), *size = sizes.as<double>();
  double* to = moved.as<double>();
  std::copy_n(from, x.size, to);
  for (const Index j : group) to[j] += factor * std::copysign(size[j], from[j]);
}

void Colouring::gather(size_t colour, const View& x, const View& moved, const View& change,
                       const View& values) const {
  expect(values.size == entries(), "room for each entry");
  const Pattern& columns = *byColumns_;
  const double *from = x.as<double>(), *to = moved.as<double>(), *difference = change.as<double>();
  double* out = values.as<double>();
  for (const Index j : members(colour, {x, moved, change})) {
    for (Index p = columns.pointers[j]; p < columns.pointers[j + 1]; p++) {
      out[p] = difference[columns.columns[p]] / (to[j] - from[j]);
    }
  }
}

Shared<Sparse> Colouring::matrix(const View& values) const {
  expect(values.size == entries(), "a value for each entry");
  Csr<double> transpose{byColumns_,
                        Buffer<double>(std::span<const double>(values.as<double>(), values.size))};
  for (double& value : transpose.values) value = std::isfinite(value) ? value : 0;
  return makeSparse(transposed(transpose, false));
}

}  // namespace krylov
