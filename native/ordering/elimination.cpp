#include "ordering/elimination.h"

#include <vector>

namespace krylov {
namespace {

/** The parent of each step in the elimination tree; that of a root is the number of steps. */
Buffer<Index> eliminationTree(const Pattern& graph, const Buffer<Index>& order) {
  const Index n = Index(order.size());
  const Buffer<Index> position = positionsIn(order);
  Buffer<Index> parent(n, n), shortcut(n, n);
  for (Index step = 0; step < n; step++) {
    for (const Index neighbour : rowOf(graph, order[step])) {
      for (Index node = position[neighbour]; node < step;) {
        const Index above = std::exchange(shortcut[node], step);
        if (above == n) parent[node] = step;
        node = above;
      }
    }
  }
  return parent;
}

/** The representative of a node's set, halving the path to it. */
Index representative(Buffer<Index>& sets, Index node) {
  while (sets[node] != node) node = sets[node] = sets[sets[node]];
  return node;
}

}  // namespace

Elimination eliminate(const Pattern& graph, const Buffer<Index>& given) {
  const Index n = Index(given.size());
  const Buffer<Index> tree = eliminationTree(graph, given);

  // In a postorder each subtree is a range that ends at its root. Ranges are dealt from the top down.
  Buffer<Index> size(n + size_t{1}, 1), place(n + size_t{1}, n), free(n + size_t{1}, n);
  for (Index step = 0; step < n; step++) size[tree[step]] += size[step];
  Buffer<Index> order(n), parent(n), first(n);
  for (Index step = n - 1; step >= 0; step--) {
    const Index at = free[step] = place[step] = free[tree[step]] - 1;
    first[at] = free[tree[step]] -= size[step];
    order[at] = given[step];
    parent[at] = place[tree[step]];
  }

  // Row i of the factor is a subtree. It adds 1 at each of its leaves, and takes 1 away where two
  // successive leaves meet and above i, so that sums over subtrees count the rows that hold a column.
  const Buffer<Index> position = positionsIn(order);
  Buffer<Index> count(n + size_t{1}, 0), lastLeaf(n, -1), lastMet(n, -1), sets = naturalOrder(n + size_t{1});
  for (Index j = 0; j < n; j++) {
    count[j] += first[j] == j;
    count[parent[j]]--;
    for (const Index neighbour : rowOf(graph, order[j])) {
      const Index i = position[neighbour];
      if (i <= j || std::exchange(lastMet[i], j) >= first[j]) continue;
      count[j]++;
      if (lastLeaf[i] >= 0) count[representative(sets, lastLeaf[i])]--;
      lastLeaf[i] = j;
    }
    sets[j] = parent[j];
  }

  double entries = 0, operations = 0;
  for (Index j = 0; j < n; j++) {
    if (parent[j] < n) count[parent[j]] += count[j];
    entries += count[j];
    operations += double(count[j]) * count[j];
  }
  return {std::move(order), std::move(parent), std::move(count), entries, operations};
}

// A row of A is a clique of AᵀA. A star from its earliest column fills in to the same thing.
Elimination eliminateColumns(const Pattern& A, const Buffer<Index>& order) {
  const Buffer<Index> position = positionsIn(order);
  Buffer<Index> earliest(A.rows, 0);
  for (Index i = 0; i < Index(A.rows); i++) {
    const auto row = rowOf(A, i);
    if (!row.empty()) earliest[i] = std::ranges::min(row, {}, [&](Index j) { return position[j]; });
  }
  const Shared<Pattern> columns = transposed(A);
  std::vector<Index> centres;
  const auto stars = patternFromRows(A.cols, A.cols, [&](Index j, const auto& put) {
    centres.clear();
    for (const Index i : rowOf(*columns, j)) centres.push_back(earliest[i]);
    std::ranges::sort(centres);
    std::for_each(centres.begin(), std::unique(centres.begin(), centres.end()), put);
  });
  return eliminate(*symmetrized(*stars), order);
}

}  // namespace krylov
