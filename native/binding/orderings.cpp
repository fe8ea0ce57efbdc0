#include "binding/bind.h"
#include "factor/diagonal.h"
#include "factor/edit.h"
#include "ordering/elimination.h"
#include "ordering/orders.h"
#include "ordering/scaling.h"
#include "ordering/survey.h"

namespace krylov {
namespace {

std::pair<Elimination, Shared<Fronts>> eliminateBy(const Pattern& B, const std::string& method) {
  if (method == "colamd") return {eliminateColumns(B, columnMinimumDegree(B)), nullptr};
  const Shared<Pattern> graph = symmetrized(B);
  Elimination found = eliminate(*graph, method == "amd"   ? minimumDegree(*graph)
                                        : method == "rcm" ? reverseCuthillMcKee(*graph)
                                                          : naturalOrder(B.rows));
  auto fronts = found.entries > kMostEntries ? nullptr : std::make_shared<Fronts>(*graph, found);
  return {std::move(found), std::move(fronts)};
}

}  // namespace

static const Area area("orderings", [](Exports& exports) {
  exports.add("survey", [](Shared<Sparse> A, std::optional<size_t> first) {
    const Survey found = survey(*A, first.value_or(0));
    return Record("zeroDiagonals", found.zeroDiagonals, "weakDiagonals", found.weakDiagonals,
                  "positiveDiagonals", found.positiveDiagonals, "negativeDiagonals", found.negativeDiagonals,
                  "dominance", found.dominance, "opposition", found.opposition, "rowSum", found.rowSum,
                  "smallestRow", found.smallestRow, "largestRow", found.largestRow, "envelope",
                  found.envelope, "envelopeOperations", found.envelopeOperations, "bandwidth",
                  found.bandwidth);
  });
  exports.add("patternSymmetry", [](Shared<Sparse> A) { return patternSymmetry(A->pattern()); });
  exports.add("findAsymmetry", [](Shared<Sparse> A, std::optional<bool> conjugated) {
    const auto found = findAsymmetry(*A, conjugated.value_or(true));
    return found ? std::optional(Record("row", found->first, "column", found->second)) : std::nullopt;
  });
  exports.add("rowWeights", [](Shared<Sparse> A, bool inverted, std::optional<double> largest) {
    Buffer<double> weights = rowWeights(*A, largest.value_or(0));
    if (inverted) std::ranges::transform(weights, weights.begin(), inverse<double>);
    return makeDiagonal(std::move(weights));
  });

  exports.add("identity", [](Shared<Operator> A) { return std::make_shared<Transform>(A->rows, A->cols); });
  exports.add("equilibrate", [](Shared<Sparse> A, Shared<Transform> start, const std::string& scaling) {
    return equilibrated(*A, *start,
                        scaling == "symmetric" ? Scaling::Symmetric
                        : scaling == "columns" ? Scaling::Columns
                                               : Scaling::RowsThenColumns);
  });
  exports.add("match", [](Shared<Sparse> A) { return matched(*A); });
  exports.add("eliminate", [](Shared<Sparse> B, Shared<Transform> first, const std::string& method) {
    const auto [found, fronts] = eliminateBy(B->pattern(), method);
    return Record("transform", reordered(*first, found.order, fronts), "entries", found.entries, "operations",
                  found.operations, "frontEntries",
                  fronts ? fronts->largest * fronts->largest + fronts->waiting : 0);
  });
  exports.add("narrow", [](Shared<Sparse> B, Shared<Transform> first, bool symmetric) {
    const Pattern& pattern = B->pattern();
    return reordered(*first, reverseCuthillMcKee(symmetric ? pattern : *symmetrized(pattern)));
  });
  exports.add("arrays", [](Call call, Shared<Transform> transform) {
    return toJs(call, Record("rowOrder", transform->rowOrder.span(), "colOrder", transform->colOrder.span(),
                             "rowScale", transform->rowScale.span(), "colScale", transform->colScale.span()));
  });
  exports.add("transform", [](Shared<Sparse> A, Shared<Transform> by) { return transformed(*A, *by); });
  exports.add("untransform",
              [](Shared<Operator> inverse, Shared<Transform> by) { return untransformed(by, inverse, by); });
  exports.add("rowMap", [](Shared<Transform> by) { return untransformed(by, nullptr, nullptr); });
  exports.add("columnMap", [](Shared<Transform> by) { return untransformed(nullptr, nullptr, by); });
  exports.add("normOne", [](Shared<Sparse> A, Shared<Transform> by) { return normOne(*A, *by); });

  exports.add("compress", [](uint32_t rows, uint32_t cols, std::span<double> values, Field field) {
    return compressed(rows, cols, viewOf(values, field));
  });
  exports.add("shift", [](Shared<Sparse> A, double relative, std::span<double> shifts, Field field) {
    return shifted(*A, relative, viewOf(shifts, field));
  });
  exports.add("blockDiagonal", [](Shared<Sparse> A, std::span<const Index> starts) {
    return blockDiagonal(*A, Buffer<Index>(starts).span());
  });
  exports.add("patternOf", [](Shared<Sparse> A) {
    return withCsr(*A, [](const auto& csr) { return std::make_shared<Structure>(csr.pattern); });
  });
  exports.add("hasPattern", [](Shared<Sparse> A, Shared<Structure> structure) {
    return samePattern(A->pattern(), *structure->pattern);
  });
  exports.add("onPattern", [](Shared<Sparse> A, Shared<Structure> structure) {
    return onPattern(*A, structure->pattern);
  });
});

}  // namespace krylov
