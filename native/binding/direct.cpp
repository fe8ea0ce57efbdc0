#include "factor/direct.h"

#include "binding/bind.h"
#include "factor/quaternion.h"

namespace krylov {
namespace {

auto toRecord(const Factored& found, const Transform& transform) {
  const auto column = [&](Index step) { return step < 0 ? -1 : transform.colOrder[step]; };
  return Record("inverse", found.inverse ? std::optional(found.inverse) : std::nullopt, "pivotRatio",
                found.inverse ? found.smallestPivot / found.largestPivot : 0.0, "weakestColumn",
                column(found.smallestStep), "indefiniteColumn", column(found.indefiniteStep));
}

}  // namespace

static const Area area("direct", [](Exports& exports) {
  exports.add("dense", [](const std::string& kind, Shared<Sparse> A, Shared<Transform> transform) {
    const auto factorise = kind == "lu"    ? denseLu
                           : kind == "qr"  ? denseQr
                           : kind == "ldl" ? denseLdl
                                           : denseCholesky;
    return toRecord(factorise(*A, *transform), *transform);
  });
  exports.add("quaternion",
              [](Shared<Sparse> A, Shared<Transform> transform, bool unitDiagonal, bool rightLooking) {
                return toRecord(quaternionCholesky(*A, *transform, unitDiagonal, rightLooking), *transform);
              });
  exports.add("sparse", [](const std::string& kind, Shared<Sparse> A, Shared<Transform> transform,
                           double entries, double threshold) {
    expect(A->cols > 0 && (kind == "qr" ? A->rows >= A->cols : A->rows == A->cols),
           "a matrix of the right shape");
    const Factored found = withCommutativeCsr(*transformed(*A, *transform), kind.c_str(), [&](const auto& B) {
      return kind == "lu" ? sparseLu(B, entries, threshold) : kind == "qr" ? sparseQr(B) : sparseLdl(B);
    });
    return toRecord(found, *transform);
  });
  exports.add("frontal", [](Shared<Sparse> A, Shared<Transform> transform, bool hermitian) {
    return toRecord(multifrontal(*A, *transform, hermitian), *transform);
  });
  exports.add("hermitianFactors", [](Shared<Operator> inverse, Shared<Transform> transform) {
    HermitianFactors found =
        (inverse->field == Field::Quaternion ? quaternionFactors : hermitianFactors)(*inverse, *transform);
    return Record("L", std::move(found.L), "D", std::move(found.D), "order", std::move(found.order));
  });
  exports.add("estimateNormOne", [](Shared<Operator> M) {
    return M->field == Field::Quaternion ? quaternionNormOne(*M) : estimateNormOne(*M);
  });
  exports.add("adjoint", [](Shared<Operator> M) { return adjointOf(M); });
});

}  // namespace krylov
