#include "binding/vectors.h"

#include "binding/bind.h"
#include "kernels/recurrence.h"
#include "kernels/vector_ops.h"
#include "support/parallel.h"

namespace krylov {

using Ids = std::span<const int32_t>;
using Numbers = std::span<double>;

static const Area area("vectors", [](Exports& exports) {
  exports.add("create", [](Call call, size_t size, Field field, bool single) {
    return call.registry.addVector(Vector(size, field, single));
  });
  exports.add("segment", [](Call call, int32_t id, size_t offset, size_t size) {
    return call.registry.addVector(call.registry.vector(id).segment(offset, size));
  });
  exports.add("free", [](Call call, int32_t id) { call.registry.freeVector(id); });
  exports.add("load", [](View to, Numbers from, Field field) { convert(viewOf(from, field), to); });
  exports.add("store", [](View from, Numbers to) { convert(from, viewOf(to, from.field)); });
  exports.add("convert", [](View from, View to, double factor) { convert(from, to, factor); });
  exports.add("fillRandom", [](View x, uint32_t seed) { fillRandom(x, seed); });
  exports.add("norm", [](View x) { return norm(x); });
  exports.add("firstNonFinite", [](Numbers parts) {
    if (std::isfinite(norm(viewOf(parts, Field::Real)))) return -1.0;
    const auto found = std::find_if(parts.begin(), parts.end(), [](double x) { return !std::isfinite(x); });
    return found == parts.end() ? -1.0 : double(found - parts.begin());
  });
  exports.add("dots", [](Call call, View w, Ids ids, size_t count, Numbers products) {
    return dots(vectorsAt(call, ids, 0, count), w, products);
  });
  exports.add("combine", [](Call call, View y, Ids ids, size_t terms, size_t count, Numbers numbers) {
    return combine(y, vectorsAt(call, ids, 0, terms), numbers, vectorsAt(call, ids, terms, count), numbers);
  });

  exports.add("apply", [](Shared<Operator> A, View x, View y, bool adjoint) { A->apply(x, y, adjoint); });
  exports.add("applyAndDots",
              [](Call call, Shared<Operator> A, View x, View y, Ids ids, size_t count, Numbers products) {
                return applyAndDots(*A, x, y, vectorsAt(call, ids, 0, count), products);
              });
  exports.add("applyAndCombine",
              [](Call call, Shared<Operator> A, View x, View y, Ids ids, size_t count, Numbers c) {
                applyAndCombine(*A, x, y, vectorsAt(call, ids, 0, count), c);
              });
  exports.add("recur", [](Call call, Shared<Operator> A, Ids ids, size_t count, Numbers c) {
    recur(*A, vectorsAt(call, ids, 0, count), c);
  });
  exports.add("gram", [](Call call, Ids ids, size_t count, size_t first) {
    return gram(vectorsAt(call, ids, 0, count), first);
  });
  exports.add("residual", [](Shared<Operator> A, View b, View x, View r) { return residual(*A, b, x, r); });
  exports.add("applyToArrays", [](Shared<Operator> A, Numbers in, Numbers out, Field field, bool adjoint) {
    const View x = viewOf(in, field), y = viewOf(out, field);
    const RowProduct product = adjoint ? RowProduct{} : A->byRows(x, y, Storage::AsGiven);
    product ? parallelFor(A->rows, A->bytesPerRow(), product) : A->apply(x, y, adjoint);
  });
});

}  // namespace krylov
