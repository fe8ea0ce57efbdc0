#pragma once

#include "kernels/operator.h"
#include "ordering/fronts.h"

namespace krylov {

/** The inverse of Pᵀ L D Vᴴ, where L and V are unit lower triangles and P exchanges rows within fronts. */
template <class T>
class FrontalInverse final : public Operator {
 public:
  FrontalInverse(Shared<Fronts> fronts, bool hermitian)
      : Operator(fronts->frontOf.size(), fronts->frontOf.size(), kField<T>),
        L(fronts->factorEntries),
        V(hermitian ? 0 : L.size()),
        inversePivots(rows),
        rowAt(naturalOrder(rows)),
        fronts_(std::move(fronts)) {}

  /** The columns of each front, below the diagonal. V is empty when it is L. */
  Buffer<T> L, V, inversePivots;
  Buffer<Index> rowAt;

  size_t bytes() const override {
    return L.bytes() + V.bytes() + inversePivots.bytes() + fronts_->borders.bytes();
  }

 private:
  void multiply(const View& x, const View& y, bool adjoint) const override {
    T* w = y.as<T>();
    std::copy_n(x.as<T>(), rows, w);
    Buffer<T> local(fronts_->largest);
    const T *lower = L.data(), *upper = V.empty() ? lower : V.data();
    for (const auto& front : fronts_->list)
      forward(front, adjoint ? upper : lower, !adjoint, w, local.data());
    for (size_t i = 0; i < rows; i++) w[i] *= adjoint ? conjugate(inversePivots[i]) : inversePivots[i];
    for (auto front = fronts_->list.rbegin(); front != fronts_->list.rend(); ++front) {
      backward(*front, adjoint ? lower : upper, adjoint, w, local.data());
    }
  }

  void forward(const Fronts::Front& front, const T* factor, bool exchange, T* w, T* __restrict local) const {
    const Index k = front.pivots, m = Index(front.order()), *border = fronts_->borderOf(front).data();
    for (Index p = 0; p < k; p++) local[p] = w[exchange ? rowAt[front.first + p] : front.first + p];
    for (Index i = k; i < m; i++) local[i] = w[border[i - k]];
    const T* column = factor + front.factorAt;
    for (Index p = 0; p < k; column += m - ++p) {
      const T known = w[front.first + p] = local[p];
      for (Index i = p + 1; i < m; i++) local[i] -= column[i - p - 1] * known;
    }
    for (Index i = k; i < m; i++) w[border[i - k]] = local[i];
  }

  void backward(const Fronts::Front& front, const T* factor, bool exchange, T* w, T* __restrict local) const {
    const Index k = front.pivots, m = Index(front.order()), *border = fronts_->borderOf(front).data();
    for (Index i = k; i < m; i++) local[i] = w[border[i - k]];
    const T* column = factor + front.factorAt + size_t(k) * (k - 1) / 2 + size_t(k) * front.border;
    for (Index p = k - 1; p >= 0; p--) {
      const Index length = m - p - 1;
      const T* known = local + p + 1;
      column -= length;
      // Two sums halve the wait for each addition.
      T even = length % 2 ? conjugate(column[length - 1]) * known[length - 1] : T(0), odd(0);
      for (Index i = 0; i + 1 < length; i += 2) {
        even += conjugate(column[i]) * known[i];
        odd += conjugate(column[i + 1]) * known[i + 1];
      }
      local[p] = w[front.first + p] - (even + odd);
    }
    for (Index p = 0; p < k; p++) w[exchange ? rowAt[front.first + p] : front.first + p] = local[p];
  }

  const Shared<Fronts> fronts_;
};

}  // namespace krylov
