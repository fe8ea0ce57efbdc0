#include "factor/triangular.h"

#include "kernels/simd.h"

namespace krylov {
namespace {

/**
 * Substitution by rows. Each row waits for the one before it, so that neighbour's term comes last
 * and from a register.
 */
template <bool lower, class V, class X>
void substitute(const Pattern& pattern, const V* values, const V* inverseDiagonal, const X* x, X* y) {
  const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
  constexpr Index step = lower ? 1 : -1;
  X previous(0);
  for (Index count = Index(pattern.rows), i = lower ? 0 : count - 1; count > 0; count--, i += step) {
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

template <class T>
class TriangularOf final : public Triangular {
 public:
  TriangularOf(Triangle triangle, Csr<T> strict, Buffer<T> inverseDiagonal)
      : Triangular(strict.pattern->rows, strict.pattern->cols, kField<T>),
        lower_(triangle == Triangle::Lower),
        pattern_(std::move(strict.pattern)),
        wide_{std::move(strict.values), std::move(inverseDiagonal)} {}

  size_t bytes() const override {
    return pattern_->bytes() + wide_.strict.bytes() + wide_.inverseDiagonal.bytes();
  }

  void multiply(const View& x, const View& y, bool adjoint) const override {
    const FlushSubnormals flush(x.single);
    withScalar(x, [&]<class X>() {
      if constexpr (kField<X> == kField<T> || kField<T> == Field::Real) {
        const auto& entries = entriesFor<X>();
        const auto *values = entries.strict.data(), *diagonal = entries.inverseDiagonal.data();
        if (adjoint) return substituteAdjoint(lower_, *pattern_, values, diagonal, x.as<X>(), y.as<X>());
        if (lower_) return substitute<true>(*pattern_, values, diagonal, x.as<X>(), y.as<X>());
        substitute<false>(*pattern_, values, diagonal, x.as<X>(), y.as<X>());
      }
    });
  }

 private:
  template <class V>
  struct Entries {
    Buffer<V> strict, inverseDiagonal;
  };

  template <class X>
  const auto& entriesFor() const {
    if constexpr (kSingle<X>) {
      return single_.get([&] {
        using S = SingleOf<T>;
        return Entries<S>{converted<S>(wide_.strict), converted<S>(wide_.inverseDiagonal)};
      });
    } else {
      return wide_;
    }
  }

  const bool lower_;
  const Shared<Pattern> pattern_;
  const Entries<T> wide_;
  Lazy<Entries<SingleOf<T>>> single_;
};

}  // namespace

template <class T>
Shared<Triangular> makeTriangular(Triangle triangle, Csr<T> strict, Buffer<T> inverseDiagonal) {
  return std::make_shared<TriangularOf<T>>(triangle, std::move(strict), std::move(inverseDiagonal));
}
template Shared<Triangular> makeTriangular(Triangle, Csr<double>, Buffer<double>);
template Shared<Triangular> makeTriangular(Triangle, Csr<Complex>, Buffer<Complex>);
template Shared<Triangular> makeTriangular(Triangle, Csr<Quaternion>, Buffer<Quaternion>);

}  // namespace krylov
