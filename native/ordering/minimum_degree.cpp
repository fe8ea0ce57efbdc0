#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include "ordering/orders.h"

namespace krylov {
namespace {

using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index>;

/** The matrix whose columns are the rows of `pattern`. The orderings never read its values. */
Eigen::SparseMatrix<char, Eigen::ColMajor, Index> byColumns(const Pattern& pattern) {
  // Both orderings index a workspace of a few times the entries with 32 bits.
  const double workspace = 3.0 * pattern.entries() + 12.0 * (pattern.rows + pattern.cols);
  if (workspace > kMostEntries) fail("too-large", "The matrix has too many entries to be ordered.");
  requireMemory(workspace * sizeof(Index));
  Eigen::SparseMatrix<char, Eigen::ColMajor, Index> matrix(pattern.cols, pattern.rows);
  matrix.resizeNonZeros(pattern.entries());
  std::ranges::copy(pattern.pointers, matrix.outerIndexPtr());
  std::ranges::copy(pattern.columns, matrix.innerIndexPtr());
  return matrix;
}

Buffer<Index> indicesOf(const Permutation& permutation) {
  return Buffer<Index>(std::span(permutation.indices().data(), permutation.size()));
}

}  // namespace

Buffer<Index> minimumDegree(const Pattern& graph) {
  if (graph.rows < 3) return naturalOrder(graph.rows);
  auto matrix = byColumns(graph);
  Permutation order;
  Eigen::internal::minimum_degree_ordering(matrix, order);
  return indicesOf(order);
}

Buffer<Index> columnMinimumDegree(const Pattern& A) {
  if (A.cols < 3 || A.entries() == 0) return naturalOrder(A.cols);
  // Unlike its AMD, Eigen's COLAMD returns the new position of each column.
  Permutation positions;
  Eigen::COLAMDOrdering<Index>()(byColumns(*transposed(A)), positions);
  return positionsIn(indicesOf(positions));
}

}  // namespace krylov
