#include "binding/bind.h"
#include "binding/vectors.h"
#include "block/columns.h"
#include "block/resolvents.h"

namespace krylov {

using Ids = std::span<const int32_t>;
using Numbers = std::span<double>;

static const Area area("block", [](Exports& exports) {
  exports.add("multiply",
              [](Shared<Operator> A, View X, View Y, bool adjoint) { block::multiply(*A, X, Y, adjoint); });
  exports.add("multiplyOnRight", [](Shared<Sparse> B, View X, View Y) { block::multiplyOnRight(*B, X, Y); });
  exports.add("adjoint", [](size_t rows, View X, View Y) { block::adjoint(rows, X, Y); });
  exports.add("norms", [](View X, size_t columns) { return block::norms(X, columns); });
  exports.add("products", [](Call call, size_t rows, Ids V, View W, Numbers C) {
    block::products(rows, vectorsAt(call, V, 0, V.size()), W, C);
  });
  exports.add("combine", [](Call call, size_t rows, Ids V, Numbers C, Ids Y, bool adds) {
    block::combine(rows, vectorsAt(call, V, 0, V.size()), C, vectorsAt(call, Y, 0, Y.size()), adds);
  });
  exports.add(
      "solveShifted", [](size_t order, size_t bandwidth, Numbers K, Numbers shifts, Numbers Z, Field field) {
        block::solveShifted(order, bandwidth, viewOf(K, field), viewOf(shifts, field), viewOf(Z, field));
      });
});

}  // namespace krylov
