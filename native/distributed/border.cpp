#include "distributed/border.h"

#include "algebra/algebra.h"
#include "kernels/vector_ops.h"

namespace krylov {

void pickEntries(const View& x, std::span<const Index> indices, std::span<double> out) {
  expect(out.size() == indices.size() * size_t(x.field), "room for the entries");
  withScalar(x, [&]<class X>() {
    const X* entries = x.as<X>();
    for (size_t k = 0; k < indices.size(); k++) {
      expect(size_t(indices[k]) < x.size, "an index of the vector");
      std::copy_n(partsOf(entries + indices[k]), kParts<X>, &out[k * kParts<X>]);
    }
  });
}

namespace {

template <class T, class X>
double addRows(const Csr<T>& A, const Border& border, const View& x, X* y, const double* c,
               std::span<const View> against, double* products) {
  using Wide = WideOf<X>;
  const auto* ghosts = reinterpret_cast<const Wide*>(border.ghosts.data());
  const X* own = x.as<X>();
  const size_t below = border.below, count = border.rows.size();
  Buffer<Wide> results(count);
  for (size_t i = 0; i < count; i++) {
    expect(size_t(border.rows[i]) < x.size, "a row of the vector");
    Wide sum(0);
    forRow(A, i, [&](size_t j, const T& value) {
      sum += value * (j < below ? ghosts[j] : j - below < x.size ? Wide(own[j - below]) : ghosts[j - x.size]);
    });
    X& entry = y[border.rows[i]];
    entry = X(Wide(entry) + sum * *reinterpret_cast<const Wide*>(c));
    results[i] = Wide(entry);
  }
  for (size_t k = 0; k < against.size(); k++) {
    expect(against[k].isLike(x), "vectors of one space");
    const X* v = against[k].as<X>();
    Wide sum(0);
    for (size_t i = 0; i < count; i++) sum += conjugate(Wide(v[border.rows[i]])) * results[i];
    reinterpret_cast<Wide*>(products)[k] += sum;
  }
  return norm(View::of(results.data(), count));
}

}  // namespace

double addBorder(const Border& border, const View& x, const View& y, std::span<const double> c,
                 std::span<const View> against, std::span<double> products) {
  const size_t parts = size_t(x.field), ghosts = border.ghosts.size() / parts;
  expect(x.isLike(y) && c.size() >= parts && products.size() >= against.size() * parts,
         "vectors of one space");
  expect(border.matrix.rows == border.rows.size() && border.matrix.cols == x.size + ghosts &&
             border.below <= ghosts,
         "a border that fits");
  return withCommutativeCsr(border.matrix, "A distributed matrix", [&]<class T>(const Csr<T>& A) {
    return withScalar(x, [&]<class X>() {
      constexpr bool fits = kField<T> == Field::Real || kField<T> == kField<X>;
      expect(fits, "vectors of a field that holds the matrix's");
      if constexpr (fits) return addRows(A, border, x, y.as<X>(), c.data(), against, products.data());
      return 0.0;
    });
  });
}

}  // namespace krylov
