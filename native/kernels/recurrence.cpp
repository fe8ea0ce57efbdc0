// The matrix powers kernel of Demmel, Hoemmen, Mohiyuddin and Yelick, "Avoiding communication in sparse
// matrix computations". Each step follows the one before at a distance of one bandwidth, and so finds the
// matrix's rows in cache. A thread's rows form a trapezoid; the triangles between them are filled in after.
#include "kernels/recurrence.h"

#include "kernels/sparse.h"
#include "kernels/vector_ops.h"

namespace krylov {
namespace {

constexpr size_t kWindow = Ranges::kAlignment;
/** What one thread may expect to keep in the last-level cache. */
constexpr size_t kCacheBytes = 5 << 20;
/** The rows by which the leading step advances before the others catch up. */
constexpr size_t kStretch = 8 * kWindow;

size_t wholeWindows(size_t rows) { return (rows + kWindow - 1) / kWindow * kWindow; }

template <class T>
class Wavefront {
 public:
  Wavefront(const Operator& A, std::span<const View> v, std::span<const double> c)
      : v_(v), c_(c.size() / kParts<T>) {
    std::copy(c.begin(), c.end(), partsOf(c_.data()));
    for (size_t p = 0; p + 2 < v.size(); p++)
      products_.push_back(A.byRows(v[p + 1], v[p + 2], Storage::Tuned));
  }

  /** Each of `threads` takes `share` rows, which is at least twice `lag` for each step. */
  void run(size_t threads, size_t share, size_t lag) const {
    const size_t rows = v_[0].size, steps = products_.size();
    parallelTasks(threads, [&](size_t thread) {
      const FlushSubnormals flush(kSingle<T>);
      const size_t begin = thread * share, end = thread + 1 < threads ? begin + share : rows;
      for (size_t front = begin; front < end + steps * lag; front += kStretch) {
        for (size_t p = 0; p < steps && front + kStretch > p * lag; p++) {
          const size_t behind = p * lag;
          const size_t from = std::max(front, behind + (begin > 0 ? begin + behind : 0)) - behind;
          step(p, from, std::min(front + kStretch - behind, end < rows ? end - behind : rows));
        }
      }
    });
    if (threads == 1) return;
    parallelTasks(threads - 1, [&](size_t gap) {
      const FlushSubnormals flush(kSingle<T>);
      const size_t border = (gap + 1) * share;
      for (size_t p = 1; p < steps; p++) step(p, border - p * lag, border + p * lag);
    });
  }

 private:
  void step(size_t p, size_t begin, size_t end) const {
    T* y = v_[p + 2].template as<T>();
    const T* terms[] = {y, v_[p].template as<T>(), v_[p + 1].template as<T>()};
    for (size_t from = begin; from < end; from += kWindow) {
      const size_t to = std::min(end, from + kWindow);
      products_[p](from, to);
      loops_.combine(from, to, 3, terms, c_.data() + 3 * p, y);
    }
  }

  const Simd<T>& loops_ = simd<T>();
  std::span<const View> v_;
  std::vector<T> c_;
  std::vector<RowProduct> products_;
};

}  // namespace

void recur(const Operator& A, std::span<const View> v, std::span<const double> c) {
  expect(v.size() > 2 && c.size() >= 3 * (v.size() - 2) * size_t(v[0].field), "three scalars for each step");
  for (const View& vector : v) expect(vector.isLike(v[0]), "vectors of one space");
  const size_t steps = v.size() - 2, perStep = 3 * size_t(v[0].field), threads = threadLimit();
  const size_t share = A.rows / threads / kWindow * kWindow;
  const auto* sparse = dynamic_cast<const Sparse*>(&A);
  size_t depth = 1, lag = 0;
  if (sparse && A.field == v[0].field) {
    lag = wholeWindows(SliceLayout::of(sparse->pattern()).bandwidth + 1);
    const size_t rowBytes =
        (sparse->pattern().entries() / std::max<size_t>(A.rows, 1) + 3) * (v[0].entryBytes() + 2);
    depth = std::max<size_t>(std::min(kCacheBytes / ((lag + kStretch) * rowBytes), share / (4 * lag)), 1);
  }
  for (size_t p = 0; p < steps;) {
    const size_t passes = (steps - p + depth - 1) / depth, count = (steps - p + passes - 1) / passes;
    const auto scalars = c.subspan(p * perStep, count * perStep);
    if (count == 1) {
      applyAndCombine(A, v[p + 1], v[p + 2], v.subspan(p, 2), scalars);
    } else {
      withScalar(v[0], [&]<class T>() {
        Wavefront<T>(A, v.subspan(p, count + 2), scalars).run(threads, share, lag);
      });
    }
    p += count;
  }
}

}  // namespace krylov
