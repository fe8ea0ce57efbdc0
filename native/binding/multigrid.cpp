#include "amg/aggregation.h"
#include "amg/coarsest.h"
#include "amg/smoother.h"
#include "binding/bind.h"

namespace krylov {

static const Area area("multigrid", [](Exports& exports) {
  exports.add("pairUp", [](Shared<Sparse> A, double strength, double dominance) {
    return pairUp(*A, strength, dominance);
  });
  exports.add("join",
              [](Shared<Aggregation> first, Shared<Aggregation> next) { return first->followedBy(*next); });
  exports.add("coarsen", [](Shared<Aggregation> groups, Shared<Sparse> A) { return groups->coarsen(*A); });
  exports.add("sumGroups",
              [](Shared<Aggregation> groups, View fine, View coarse) { groups->sumGroups(fine, coarse); });
  exports.add("addToMembers",
              [](Shared<Aggregation> groups, View coarse, View fine) { groups->addToMembers(coarse, fine); });
  exports.add("smoother", [](Shared<Sparse> A) { return makeSmoother(A); });
  exports.add("smooth", [](Shared<Smoother> smoother, View b, std::optional<View> x, View y, double weight,
                           bool adjoint) { smoother->step(b, x ? &*x : nullptr, y, weight, adjoint); });
  exports.add("pseudoInverse", [](Shared<Sparse> A, double cutoff) { return pseudoInverse(*A, cutoff); });
});

}  // namespace krylov
