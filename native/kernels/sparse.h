#pragma once

#include "kernels/csr.h"
#include "kernels/operator.h"
#include "kernels/slices.h"

namespace krylov {

template <class T>
class SparseOf;

/** A sparse matrix of any field. */
class Sparse : public Operator {
 public:
  using Operator::Operator;

  virtual const Pattern& pattern() const = 0;
  virtual View values() const = 0;

  template <class T>
  const Csr<T>& csr() const {
    expect(field == kField<T>, "a matrix of another field");
    return static_cast<const SparseOf<T>&>(*this).entries;
  }
};

template <class T>
class SparseOf final : public Sparse {
 public:
  explicit SparseOf(Csr<T> A) : Sparse(A.pattern->rows, A.pattern->cols, kField<T>), entries(std::move(A)) {}

  const Csr<T> entries;

  const Pattern& pattern() const override { return *entries.pattern; }
  View values() const override { return View::of(entries.values.data(), entries.values.size()); }
  size_t bytes() const override { return entries.bytes(); }

 private:
  bool takes(const View& x) const override { return x.field == field || field == Field::Real; }
  void multiply(const View& x, const View& y, bool adjoint) const override;
  RowProduct rowProduct(const View& x, const View& y, Storage storage) const override;

  Lazy<SlicedMatrix<T>> sliced_;
  Lazy<SlicedMatrix<SingleOf<T>>> slicedSingle_;
  Lazy<Shared<Sparse>> adjoint_;
};

extern template class SparseOf<double>;
extern template class SparseOf<Complex>;
extern template class SparseOf<Quaternion>;

template <class T>
Shared<Sparse> makeSparse(Csr<T> A) {
  return std::make_shared<SparseOf<T>>(std::move(A));
}

/** Calls f with the Csr<T> of a matrix. */
template <class F>
decltype(auto) withCsr(const Sparse& A, F&& f) {
  return withField(A.field, [&]<class T>() { return f(A.csr<T>()); });
}

/** As withCsr, for an algorithm (`what`) that needs multiplication to commute. */
template <class F>
decltype(auto) withCommutativeCsr(const Sparse& A, const char* what, F&& f) {
  return withCommutativeField(A.field, what, [&]<class T>() { return f(A.csr<T>()); });
}

/** √(‖A‖₁ ‖A‖∞), an upper bound on ‖A‖₂. */
double normBound(const Sparse& A);

}  // namespace krylov
