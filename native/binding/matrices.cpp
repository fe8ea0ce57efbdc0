#include "binding/bind.h"
#include "kernels/assembly.h"
#include "kernels/dense.h"

namespace krylov {

using Indices = std::span<const Index>;
using Numbers = std::span<double>;

static const Area area("matrices", [](Exports& exports) {
  exports.add("analyseTriplets", [](size_t rows, size_t cols, Indices rowIndices, Indices colIndices) {
    return Assembly::fromTriplets(rows, cols, rowIndices, colIndices);
  });
  exports.add("analyseCompressed",
              [](size_t rows, size_t cols, Indices pointers, Indices indices, bool byColumns) {
                return Assembly::fromCompressed(rows, cols, pointers, indices, byColumns);
              });
  exports.add("assemblyOf", [](Shared<Sparse> A) {
    return withCsr(*A, [](const auto& csr) { return std::make_shared<Assembly>(csr.pattern); });
  });
  exports.add("assemble", [](Shared<Assembly> assembly, Numbers values, Field field) {
    return assembly->assemble(viewOf(values, field));
  });
  exports.add("shape",
              [](Shared<Operator> A) { return Record("rows", A->rows, "cols", A->cols, "parts", A->field); });
  exports.add("nonzeros", [](Shared<Sparse> A) { return A->pattern().entries(); });
  // Arrays are copied out here, while the matrix is still held.
  exports.add("toCsr", [](Call call, Shared<Sparse> A) {
    const View values = A->values();
    const std::span parts(static_cast<const double*>(values.data), values.size * size_t(values.field));
    return toJs(call, Record("rowPointers", A->pattern().pointers.span(), "colIndices",
                             A->pattern().columns.span(), "values", parts));
  });
  exports.add("transpose", [](Shared<Sparse> A, bool conjugated) {
    return withCsr(*A, [&](const auto& csr) { return makeSparse(transposed(csr, conjugated)); });
  });
  exports.add("normBound", [](Shared<Sparse> A) { return normBound(*A); });

  exports.add("dense", [](uint32_t rows, uint32_t cols, Numbers values, Field field) {
    return std::make_shared<Dense>(rows, cols, viewOf(values, field));
  });
  exports.add("denseNormBound", [](Shared<Dense> A) { return denseNormBound(A->rows, A->cols, A->values); });
  exports.add("multiplyDense", [](uint32_t rows, uint32_t cols, Numbers values, Numbers x, Numbers y,
                                  Field field, bool adjoint) {
    multiplyDense(rows, cols, viewOf(values, field), viewOf(x, field), viewOf(y, field), adjoint);
  });
});

}  // namespace krylov
