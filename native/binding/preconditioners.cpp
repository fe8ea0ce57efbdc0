#include "binding/bind.h"
#include "factor/diagonal.h"
#include "factor/ilu0.h"

namespace krylov {

static const Area area("preconditioners", [](Exports& exports) {
  exports.add("jacobi", [](Shared<Sparse> A) { return jacobi(*A); });
  exports.add("ilu0", [](Shared<Sparse> A) { return ilu0(*A); });
  exports.add("factors", [](Shared<Operator> M) {
    const auto* two = dynamic_cast<const TwoFactors*>(M.get());
    return two ? std::optional(Record("left", two->left, "right", two->right)) : std::nullopt;
  });
});

}  // namespace krylov
