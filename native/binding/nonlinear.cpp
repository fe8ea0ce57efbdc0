#include "binding/bind.h"
#include "kernels/entrywise.h"
#include "kernels/vector_ops.h"
#include "nonlinear/blocks.h"
#include "nonlinear/colouring.h"
#include "nonlinear/constraints.h"

namespace krylov {

using Indices = std::span<const Index>;
using Numbers = std::span<const double>;

static const Area area("nonlinear", [](Exports& exports) {
  exports.add("entrywise",
              [](int operation, View y, View a, View b) { entrywise(Entrywise(operation), y, a, b); });
  exports.add("fill",
              [](View y, size_t begin, size_t end, double value) { fillRange(y, begin, end, value); });
  exports.add("copyRange", [](View from, size_t fromBegin, View to, size_t toBegin, size_t count) {
    copyRange(from, fromBegin, to, toBegin, count);
  });
  exports.add("largestMagnitude", [](View x) { return largestPart(x); });
  exports.add("leastEntry", [](View x) { return leastEntry(x); });
  exports.add("stepToBoundary", [](View z, View dz) { return stepToBoundary(z, dz); });

  exports.add("colour", [](Shared<Sparse> pattern) {
    auto colouring = std::make_shared<Colouring>(pattern->csr<double>());
    return Record("handle", colouring, "colours", colouring->colours(), "entries", colouring->entries());
  });
  exports.add("perturb", [](Shared<Colouring> colouring, size_t colour, View x, View sizes, double factor,
                            View moved) { colouring->perturb(colour, x, sizes, factor, moved); });
  exports.add("gather", [](Shared<Colouring> colouring, size_t colour, View x, View moved, View change,
                           View values) { colouring->gather(colour, x, moved, change, values); });
  exports.add("gathered", [](Shared<Colouring> colouring, View values) { return colouring->matrix(values); });

  exports.add("onesLike", [](Shared<Sparse> A) { return makeSparse(onesLike(*A)); });
  exports.add("diagonalMatrix", [](View diagonal) { return makeSparse(diagonalMatrix(diagonal)); });
  exports.add("diagonalOf", [](Shared<Sparse> A, View diagonal) { diagonalOf(A->csr<double>(), diagonal); });
  exports.add("pickRows", [](Shared<Sparse> A, std::optional<Indices> picks, Numbers factors) {
    Buffer<Index> all(picks ? 0 : factors.size());
    for (size_t i = 0; i < all.size(); i++) all[i] = Index(i);
    return makeSparse(pickRows(A->csr<double>(), picks.value_or(all.span()), factors));
  });
  exports.add("oneSided", [](Shared<Sparse> C, Numbers lower, Numbers upper, size_t firstBound,
                             double infinity, bool split) {
    OneSided rows = oneSided(C->csr<double>(), lower, upper, firstBound, infinity, split);
    return Record("picks", std::move(rows.picks), "factors", std::move(rows.factors), "sides",
                  std::move(rows.sides), "equalities", rows.equalities, "general", rows.general);
  });
});

}  // namespace krylov
