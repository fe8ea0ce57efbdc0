#include "factor/triangular.h"

#include <optional>
#include <tuple>
#include <vector>

#include "factor/wavefront.h"
#include "kernels/slices.h"

namespace krylov {
namespace {

constexpr size_t kWindowRows = SliceLayout::kWindowRows;

/**
 * Substitution on rows [begin, end). Each row waits for the one before it, so that neighbour's term
 * comes last and from a register.
 */
template <bool lower, class V, class D, class X>
void substitute(const Pattern& pattern, const V* values, const D* inverseDiagonal, const X* x, X* y,
                size_t begin, size_t end) {
  const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
  constexpr Index step = lower ? 1 : -1;
  X previous = lower ? (begin > 0 ? y[begin - 1] : X(0)) : (end < pattern.rows ? y[end] : X(0));
  for (Index count = Index(end - begin), i = Index(lower ? begin : end - 1); count > 0; count--, i += step) {
    X sum = x[i];
    if (pointers[i] < pointers[i + 1]) {
      const Index nearest = lower ? pointers[i + 1] - 1 : pointers[i];
      for (Index k = lower ? pointers[i] : pointers[i + 1] - 1; k != nearest; k += step) {
        sum -= values[k] * y[columns[k]];
      }
      sum -= values[nearest] * (columns[nearest] == i - step ? previous : y[columns[nearest]]);
    }
    y[i] = previous = inverseDiagonal ? inverseDiagonal[i] * sum : sum;
  }
}

/** Substitution with the adjoint, whose columns are the stored rows. */
template <class V, class X>
void substituteAdjoint(bool lower, const Pattern& pattern, const V* values, const V* inverseDiagonal,
                       const X* x, X* y) {
  if (x != y) std::copy_n(x, pattern.rows, y);
  for (size_t done = 0; done < pattern.rows; done++) {
    const size_t i = lower ? pattern.rows - 1 - done : done;
    const X known = y[i] = inverseDiagonal ? conjugate(inverseDiagonal[i]) * y[i] : y[i];
    for (Index k = pattern.pointers[i]; k < pattern.pointers[i + 1]; k++) {
      y[pattern.columns[k]] -= conjugate(values[k]) * known;
    }
  }
}

/** Whether a sample of the rows mostly lie on the same diagonals as the rows before them. */
bool looksRegular(const Pattern& pattern) {
  constexpr size_t kFewestRows = 16 * kWindowRows, kStride = 61;
  if (pattern.rows < kFewestRows) return false;
  const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
  size_t alike = 0;
  for (size_t i = 1; i < pattern.rows; i += kStride) {
    alike +=
        std::equal(columns + pointers[i - 1], columns + pointers[i], columns + pointers[i],
                   columns + pointers[i + 1], [](Index above, Index below) { return above + 1 == below; });
  }
  return 3 * alike * kStride >= 2 * pattern.rows;
}

/**
 * Whether no row passes on its neighbour's value more than doubled. Vector instructions multiply such
 * links together, which could otherwise overflow where substitution by rows does not.
 */
bool hasMildLinks(bool lower, const Csr<double>& A, const Buffer<double>& inverseDiagonal) {
  const Pattern& pattern = *A.pattern;
  for (size_t i = 0; i < pattern.rows; i++) {
    if (pattern.pointers[i] == pattern.pointers[i + 1]) continue;
    const Index k = lower ? pattern.pointers[i + 1] - 1 : pattern.pointers[i];
    const double link = A.values[k] * (inverseDiagonal.size() > 0 ? inverseDiagonal[i] : 1);
    if (std::abs(pattern.columns[k] - Index(i)) == 1 && !(std::abs(link) <= 2)) return false;
  }
  return true;
}

/** A real factor laid out for vector instructions, with the windows that lie on few enough diagonals. */
template <class X>
struct SlicedFactor {
  explicit SlicedFactor(const Csr<double>& A) : slices(A) {
    for (size_t row = 0; row < A.pattern->rows; row += kWindowRows) {
      suits.push_back(slices.canSubstitute(row / kWindowRows));
    }
  }

  SlicedMatrix<X> slices;
  std::vector<bool> suits;
};

template <class T>
class TriangularOf final : public Triangular {
 public:
  TriangularOf(Triangle triangle, Csr<T> strict, Buffer<T> inverseDiagonal)
      : Triangular(strict.pattern->rows, strict.pattern->cols, kField<T>),
        lower_(triangle == Triangle::Lower),
        strict_(std::move(strict)),
        inverseDiagonal_(std::move(inverseDiagonal)) {
    if (!looksRegular(*strict_.pattern)) return;
    wavefront_.emplace(*strict_.pattern, lower_);
    if constexpr (kParts<T> == 1) sliced_ = hasMildLinks(lower_, strict_, inverseDiagonal_);
  }

  size_t bytes() const override { return strict_.bytes() + inverseDiagonal_.bytes(); }

  double pivotModulus(size_t i) const {
    return inverseDiagonal_.size() > 0 ? 1 / magnitude(inverseDiagonal_[i]) : 1;
  }

  void multiply(const View& x, const View& y, bool adjoint) const override {
    const FlushSubnormals flush(x.single);
    withScalar(x, [&]<class X>() {
      if constexpr (kField<X> == kField<T> || kField<T> == Field::Real) {
        if (adjoint) {
          return substituteAdjoint(lower_, *strict_.pattern, entriesFor<X>(strict_.values, singleValues_),
                                   entriesFor<X>(inverseDiagonal_, singleDiagonal_), x.as<X>(), y.as<X>());
        }
        lower_ ? solve<true>(x.as<X>(), y.as<X>()) : solve<false>(x.as<X>(), y.as<X>());
      }
    });
  }

 private:
  using Single = Lazy<Buffer<SingleOf<T>>>;

  template <bool lower, class X>
  void solve(const X* x, X* y) const {
    const auto* diagonal = entriesFor<X>(inverseDiagonal_, singleDiagonal_);
    const auto byRows = [&](const auto* values, size_t begin, size_t end) {
      substitute<lower>(*strict_.pattern, values, diagonal, x, y, begin, end);
    };
    if constexpr (kParts<X> == 1) {
      if (sliced_) {
        const auto make = [&] { return std::make_shared<SlicedFactor<X>>(strict_); };
        const SlicedFactor<X>& factor = *std::get<Slices<X>>(slices_).get(make);
        return wavefront_->sweep(kSingle<X>, [&](size_t begin, size_t end, bool padded) {
          if (!padded || !factor.suits[begin / kWindowRows]) return byRows(strict_.values.data(), begin, end);
          factor.slices.substitute(begin / kWindowRows, lower, diagonal, x, y);
        });
      }
    }
    const auto* values = entriesFor<X>(strict_.values, singleValues_);
    if (!wavefront_) return byRows(values, 0, rows);
    wavefront_->sweep(kSingle<X>, [&](size_t begin, size_t end, bool) { byRows(values, begin, end); });
  }

  /** `wide` in the precision of X. */
  template <class X>
  static const auto* entriesFor(const Buffer<T>& wide, const Single& single) {
    if constexpr (kSingle<X>) {
      return single.get([&] { return converted<SingleOf<T>>(wide); }).data();
    } else {
      return wide.data();
    }
  }

  template <class X>
  using Slices = Lazy<Shared<SlicedFactor<X>>>;

  const bool lower_;
  const Csr<T> strict_;
  const Buffer<T> inverseDiagonal_;
  std::optional<Wavefront> wavefront_;
  bool sliced_ = false;
  Single singleValues_, singleDiagonal_;
  std::tuple<Slices<double>, Slices<float>> slices_;
};

}  // namespace

void pivotModuli(const Operator& factor, std::span<double> moduli) {
  withField(factor.field, [&]<class T>() {
    const auto* triangular = dynamic_cast<const TriangularOf<T>*>(&factor);
    expect(triangular && moduli.size() == factor.rows, "a triangular factor and room for its diagonal");
    for (size_t i = 0; i < moduli.size(); i++) moduli[i] = triangular->pivotModulus(i);
  });
}

template <class T>
Shared<Triangular> makeTriangular(Triangle triangle, Csr<T> strict, Buffer<T> inverseDiagonal) {
  return std::make_shared<TriangularOf<T>>(triangle, std::move(strict), std::move(inverseDiagonal));
}
template Shared<Triangular> makeTriangular(Triangle, Csr<double>, Buffer<double>);
template Shared<Triangular> makeTriangular(Triangle, Csr<Complex>, Buffer<Complex>);
template Shared<Triangular> makeTriangular(Triangle, Csr<Quaternion>, Buffer<Quaternion>);

}  // namespace krylov
