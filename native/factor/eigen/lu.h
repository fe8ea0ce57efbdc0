#pragma once

#include <Eigen/SparseLU>

#include "factor/eigen/convert.h"

namespace krylov {

/** Eigen's supernodal LU, opened up to size its storage and to read its pivots. */
template <class T>
class SupernodalLu : public Eigen::SparseLU<EigenSparse<T>, Eigen::NaturalOrdering<Index>> {
 public:
  Factored run(const Csr<T>& B, double entries, double threshold) {
    const double rows = B.pattern->rows, given = B.pattern->entries();
    // Room for the predicted factors saves growing them by copying. Wide panels only pay on long columns.
    this->m_perfv.fillfactor = Eigen::Index(std::ceil(2 * entries / given)) + 2;
    this->m_perfv.panel_size = entries < 20 * rows ? 2 : 8;
    this->isSymmetric(true);
    this->setPivotThreshold(threshold);
    // Eigen leaves this unset when it cannot allocate.
    this->m_info = Eigen::InvalidInput;
    this->compute(toEigen(B));
    EigenSparse<T>().swap(this->m_mat);

    Factored result;
    if (this->m_info != Eigen::Success) {
      // The column of a zero pivot, counted from 1, is given only as the end of the message.
      const std::string& message = this->m_lastError;
      if (message.find("SINGULAR") == std::string::npos) throw std::bad_alloc();
      result.notePivot(std::stoul(message.substr(message.rfind(' '))) - 1, 0);
      return result;
    }
    const auto& L = this->m_Lstore;
    for (Index j = 0; j < Index(rows); j++) {
      const Index inSupernode = j - L.supToCol()[L.colToSup()[j]];
      result.notePivot(j, magnitude(L.valuePtr()[L.colIndexPtr()[j] + inSupernode]));
    }
    return result;
  }
};

template <class T>
class SparseLuInverse final : public Operator {
 public:
  explicit SparseLuInverse(size_t order) : Operator(order, order, kField<T>) {}

  /** Mutable because Eigen's `adjoint`, which changes nothing, is not const. */
  mutable SupernodalLu<T> lu;

  size_t bytes() const override { return (lu.nnzL() + lu.nnzU()) * (sizeof(T) + sizeof(Index)); }

 private:
  void multiply(const View& x, const View& y, bool adjoint) const override {
    if (adjoint) {
      toEigen<T>(y) = lu.adjoint().solve(toEigen<T>(x));
    } else {
      toEigen<T>(y) = lu.solve(toEigen<T>(x));
    }
  }
};

template <class T>
Factored sparseLu(const Csr<T>& B, double entries, double threshold) {
  // With fewer entries than rows, Eigen would ask for no storage and never grow it.
  expect(B.pattern->rows > 0 && B.pattern->entries() >= B.pattern->rows, "a structurally regular matrix");
  auto inverse = std::make_shared<SparseLuInverse<T>>(B.pattern->rows);
  Factored result = inverse->lu.run(B, entries, threshold);
  if (result.smallestPivot > 0) result.inverse = std::move(inverse);
  return result;
}

}  // namespace krylov
