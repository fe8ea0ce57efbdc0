#include "algebra/algebra.h"

#include "binding/bind.h"
#include "ordering/graph.h"

namespace krylov {

static const Area area("algebra", [](Exports& exports) {
  exports.add("hasFiniteEntries", [](Shared<Sparse> A) { return hasFiniteEntries(*A); });
  exports.add("sumOfBlocks",
              [](Call call, size_t rows, size_t cols, napi_value handles, std::span<const double> places) {
                std::vector<Block> blocks;
                for (uint32_t k = 0; k < places.size() / 3; k++) {
                  napi_value handle;
                  check(napi_get_element(call.env, handles, k, &handle));
                  blocks.push_back({From<Shared<Sparse>>::read(call, handle), size_t(places[3 * k]),
                                    size_t(places[3 * k + 1]), places[3 * k + 2]});
                }
                return sumOfBlocks(rows, cols, std::move(blocks));
              });
  exports.add("product", [](Shared<Sparse> A, Shared<Sparse> B) { return product(A, B); });
  exports.add("diagonalOfProduct",
              [](Shared<Sparse> A, Shared<Sparse> B) { return diagonalOfProduct(A, B); });
  exports.add("termsOfProduct",
              [](Shared<Sparse> A, Shared<Sparse> B) { return termsOfProduct(A->pattern(), B->pattern()); });
  exports.add("kronecker", [](Shared<Sparse> A, Shared<Sparse> B) { return kronecker(A, B); });

  exports.add("selection", [](std::optional<std::span<const Index>> picks, size_t order) {
    return selection(picks ? Buffer<Index>(*picks) : naturalOrder(order), order);
  });
  exports.add("band", [](Shared<Sparse> A, Index width) { return band(*A, width); });
  exports.add("invertedDiagonal", [](Shared<Sparse> A) { return invertedDiagonal(*A); });
  exports.add("balancedRows", [](Shared<Sparse> A, double share) { return balancedRows(*A, share); });
  exports.add("diagonalSigns", [](Shared<Sparse> A) {
    auto [positive, zero, negative] = diagonalSigns(*A);
    return Record("positive", std::move(positive), "zero", std::move(zero), "negative", std::move(negative));
  });
  exports.add("uncoupledRows",
              [](Shared<Sparse> A, std::optional<std::span<const Index>> candidates, double least) {
                auto [taken, rest] =
                    uncoupledRows(*A, candidates ? Buffer<Index>(*candidates) : naturalOrder(A->rows), least);
                return Record("taken", std::move(taken), "rest", std::move(rest));
              });
  exports.add("coupledRuns", [](Shared<Sparse> A) { return coupledRuns(*A); });
});

}  // namespace krylov
