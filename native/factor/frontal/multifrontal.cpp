// Duff and Reid, "The Multifrontal Solution of Unsymmetric Sets of Linear Equations", without its delayed
// pivots: a matrix that needs them is left to Eigen's LU.
#include "factor/direct.h"
#include "factor/frontal/front.h"
#include "factor/frontal/inverse.h"
#include "support/blas.h"

namespace krylov {
namespace {

template <class T>
class Multifrontal {
 public:
  Multifrontal(const Csr<T>& A, const Transform& transform, bool hermitian)
      : fronts_(*transform.fronts),
        hermitian_(hermitian),
        inverse_(std::make_shared<FrontalInverse<T>>(transform.fronts, hermitian)) {
    distribute(A, transform);
  }

  Factored run() && {
    const BlasCall blas;
    for (size_t f = 0; f < fronts_.list.size(); f++) {
      const Fronts::Front& front = fronts_.list[f];
      const DenseFront<T> dense{work_.data(), Index(front.order()), hermitian_};
      assemble(Index(f), dense);
      if (const Index failed = dense.eliminate(front.pivots, &inverse_->rowAt[front.first]); failed >= 0) {
        notePivot(front.first + failed, T(0));
        return result_;
      }
      store(front, dense);
      if (front.border > 0) passOn(front, dense);
    }
    result_.inverse = std::move(inverse_);
    return result_;
  }

 private:
  struct Entry {
    Index row, column;
    T value;
  };

  /** Sorts the entries of B by the front that first meets them. */
  void distribute(const Csr<T>& A, const Transform& transform) {
    const Pattern& pattern = *A.pattern;
    const Buffer<Index> rowStep = positionsIn(transform.rowOrder), colStep = positionsIn(transform.colOrder);
    const auto forEach = [&](const auto& visit) {
      for (size_t i = 0; i < pattern.rows; i++) {
        for (Index k = pattern.pointers[i], row = rowStep[i]; k < pattern.pointers[i + 1]; k++) {
          const Index column = colStep[pattern.columns[k]];
          if (!hermitian_ || row >= column) visit(fronts_.frontOf[std::min(row, column)], row, column, i, k);
        }
      }
    };
    forEach([&](Index f, Index, Index, size_t, Index) { starts_[f + 1]++; });
    given_ = Buffer<Entry>(accumulatePointers(starts_));
    Buffer<Index> next(starts_.span());
    forEach([&](Index f, Index row, Index column, size_t i, Index k) {
      given_[next[f]++] = {row, column,
                           A.values[k] * transform.rowScale[i] * transform.colScale[pattern.columns[k]]};
    });
  }

  void assemble(Index f, const DenseFront<T>& dense) {
    const Fronts::Front& front = fronts_.list[f];
    for (Index p = 0; p < front.pivots; p++) place_[front.first + p] = p;
    for (Index next = front.pivots; const Index step : fronts_.borderOf(front)) place_[step] = next++;
    std::fill_n(dense.entries, front.order() * front.order(), T(0));
    for (Index k = starts_[f]; k < starts_[f + 1]; k++) {
      const Index i = place_[given_[k].row], j = place_[given_[k].column];
      expect(std::max(i, j) < dense.order, "the pattern that was analysed");
      dense.column(j)[i] = given_[k].value;
    }
    for (; !children_.empty() && children_.back()->parent == f; children_.pop_back()) {
      const auto border = fronts_.borderOf(*children_.back());
      const size_t size = border.size();
      held_ -= size * size;
      for (size_t i = 0; i < size; i++) places_[i] = place_[border[i]];
      for (size_t j = 0; j < size; j++) {
        const T* __restrict from = &updates_[held_ + j * size];
        T* __restrict to = dense.column(places_[j]);
        for (size_t i = hermitian_ ? j : 0; i < size; i++) to[places_[i]] += from[i];
      }
    }
  }

  void store(const Fronts::Front& front, const DenseFront<T>& dense) {
    size_t at = front.factorAt;
    for (Index p = 0; p < front.pivots; at += dense.order - ++p) {
      const T* below = dense.column(p) + p + 1;
      const T inverted = inverse_->inversePivots[front.first + p] = inverse(below[-1]);
      notePivot(front.first + p, below[-1]);
      std::copy_n(below, dense.order - p - 1, inverse_->L.data() + at);
      if (hermitian_) continue;
      for (Index j = p + 1; j < dense.order; j++)
        inverse_->V[at + j - p - 1] = conjugate(dense.column(j)[p] * inverted);
    }
  }

  void passOn(const Fronts::Front& front, const DenseFront<T>& dense) {
    for (Index j = 0; j < front.border; j++, held_ += front.border) {
      const Index top = hermitian_ ? j : 0;
      const T* from = dense.column(front.pivots + j) + front.pivots;
      std::copy(from + top, from + front.border, &updates_[held_ + top]);
    }
    children_.push_back(&front);
  }

  void notePivot(Index step, const T& pivot) {
    result_.notePivot(step, magnitude(pivot));
    if (hermitian_ && !(partsOf(&pivot)[0] > 0) && result_.indefiniteStep < 0) result_.indefiniteStep = step;
  }

  const Fronts& fronts_;
  const bool hermitian_;
  std::shared_ptr<FrontalInverse<T>> inverse_;
  Factored result_;
  Buffer<Entry> given_;
  Buffer<Index> starts_ = Buffer<Index>(fronts_.list.size() + 1, 0);
  /** Where each step lies in the current front, and the same for one child's border. */
  Buffer<Index> place_ = Buffer<Index>(fronts_.frontOf.size(), 0), places_{fronts_.largest};
  Buffer<T> work_{fronts_.largest * fronts_.largest}, updates_{fronts_.waiting};
  /** The fronts whose updates fill the first `held_` entries of `updates_`. */
  std::vector<const Fronts::Front*> children_;
  size_t held_ = 0;
};

}  // namespace

Factored multifrontal(const Sparse& matrix, const Transform& transform, bool hermitian) {
  transform.expectFits(matrix);
  expect(bool(transform.fronts), "an order of elimination");
  return withCommutativeCsr(matrix, "lu",
                            [&](const auto& A) { return Multifrontal(A, transform, hermitian).run(); });
}

}  // namespace krylov
