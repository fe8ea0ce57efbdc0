#include "factor/ilut.h"

#include <queue>
#include <vector>

#include "factor/diagonal.h"
#include "factor/growing.h"
#include "factor/triangular.h"
#include "kernels/vector_ops.h"
#include "ordering/transform.h"

namespace krylov {
namespace {

/** Rows of U go by A's columns, which pivoting leaves alone; rows of L go by the steps. */
template <class T>
class ThresholdElimination {
 public:
  ThresholdElimination(const Csr<T>& A, const Dropping& dropping)
      : A_(A),
        dropping_(dropping),
        n_(A.pattern->rows),
        lower_(n_, A.values.size()),
        upper_(n_, A.values.size()) {}

  Shared<Operator> run() {
    for (Index i = 0; i < Index(n_); i++) factoriseRow(i);
    Csr<T> upper = std::move(upper_).finish();
    Shared<Transform> exchanges;
    if (exchanged_) {
      auto columns = std::make_shared<Transform>(n_, n_);
      columns->colOrder = std::move(columnAt_);
      const Shared<Sparse> sorted = transformed(*makeSparse(std::move(upper)), *columns);
      upper = {sorted->csr<T>().pattern, Buffer<T>(sorted->csr<T>().values.span())};
      exchanges = columns;
    }
    const auto factors = std::make_shared<TwoFactors>(
        makeTriangular(Triangle::Lower, std::move(lower_).finish()),
        makeTriangular(Triangle::Upper, std::move(upper), std::move(inversePivots_)));
    return untransformed(nullptr, factors, exchanges);
  }

 private:
  struct Entry {
    Index index;
    double size;
    T value;
  };

  void factoriseRow(Index i) {
    const Pattern& pattern = *A_.pattern;
    const Index first = pattern.pointers[i], count = pattern.pointers[i + 1] - first;
    const double length = norm(View::of(A_.values.data() + first, count));
    if (length == 0) fail("singular", "The matrix is singular: row ", i, " is all zeros.");
    ahead_.clear();
    for (Index k = first; k < first + count; k++) entry(pattern.columns[k], i) = A_.values[k];
    const size_t givenLeft = behind_.size(), givenRight = ahead_.size() - (lastRow_[columnAt_[i]] == i);
    entry(columnAt_[i], i);

    kept_.clear();
    while (!behind_.empty()) {
      const Index step = behind_.top();
      behind_.pop();
      const T multiplier = work_[columnAt_[step]] * inversePivots_[step];
      const double size = magnitude(multiplier);
      if (!(size > dropping_.tolerance)) continue;
      kept_.push_back({step, size, multiplier});
      for (Index k = upper_.begin(step), end = upper_.end(step); k < end; k++) {
        entry(upper_.column(k), i) -= multiplier * upper_.value(k);
      }
    }
    store(lower_, givenLeft + dropping_.fill);

    if (dropping_.pivoting > 0) choosePivot(i);
    const T pivot = work_[columnAt_[i]];
    const bool vanished = magnitude(pivot) == 0;
    inversePivots_[i] = invertPivot(vanished ? T(dropping_.tolerance * length) : pivot, i, "ilut");
    kept_.clear();
    for (const Index j : ahead_) {
      const double size = magnitude(work_[j]);
      if (j != columnAt_[i] && size > dropping_.tolerance * length) kept_.push_back({j, size, work_[j]});
    }
    store(upper_, givenRight + dropping_.fill);
  }

  /** Column j of the working row i, which starts at zero. */
  T& entry(Index j, Index i) {
    if (lastRow_[j] != i) {
      lastRow_[j] = i;
      work_[j] = T(0);
      stepOf_[j] < i ? behind_.push(stepOf_[j]) : ahead_.push_back(j);
    }
    return work_[j];
  }

  void choosePivot(Index i) {
    const Index best = std::ranges::max(ahead_, {}, [&](Index j) { return magnitude(work_[j]); });
    const Index own = columnAt_[i];
    if (!(dropping_.pivoting * magnitude(work_[best]) > magnitude(work_[own]))) return;
    std::swap(columnAt_[i], columnAt_[stepOf_[best]]);
    std::swap(stepOf_[own], stepOf_[best]);
    exchanged_ = true;
  }

  /** Appends the `most` largest of the kept entries as a row. */
  void store(GrowingRows<T>& factor, size_t most) {
    if (kept_.size() > most) {
      std::ranges::nth_element(kept_, kept_.begin() + most, std::greater(), &Entry::size);
      kept_.resize(most);
    }
    std::ranges::sort(kept_, {}, &Entry::index);
    for (const Entry& kept : kept_) factor.put(kept.index, kept.value);
    factor.endRow();
  }

  const Csr<T>& A_;
  const Dropping dropping_;
  const size_t n_;
  GrowingRows<T> lower_, upper_;
  Buffer<T> inversePivots_{n_}, work_{n_};
  Buffer<Index> columnAt_ = naturalOrder(n_), stepOf_ = naturalOrder(n_), lastRow_ = Buffer<Index>(n_, -1);
  std::priority_queue<Index, std::vector<Index>, std::greater<>> behind_;
  std::vector<Index> ahead_;
  std::vector<Entry> kept_;
  bool exchanged_ = false;
};

}  // namespace

Shared<Operator> ilut(const Sparse& matrix, const Dropping& dropping) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCsr(matrix, [&](const auto& A) { return ThresholdElimination(A, dropping).run(); });
}

}  // namespace krylov
