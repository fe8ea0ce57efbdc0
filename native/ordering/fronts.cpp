#include "ordering/fronts.h"

namespace krylov {

Fronts::Fronts(const Pattern& graph, const Elimination& elimination) : frontOf(graph.rows) {
  const Index n = Index(graph.rows);
  const Buffer<Index>&parent = elimination.parent, &count = elimination.count;

  // A step joins the front of its last child if that adds few stored zeros.
  double nonzeros = 0;
  list.reserve(n / 2);
  for (Index j = 0; j < n; j++) {
    const double k = j > 0 ? list.back().pivots + 1 : 0, stored = k * (k - 1) / 2 + k * count[j];
    nonzeros += count[j];
    if (j == 0 || parent[j - 1] != j || stored - nonzeros > 4 + stored / 8) {
      list.push_back({j, 0});
      nonzeros = count[j];
    }
    list.back().pivots++;
    list.back().border = count[j] - 1;
    frontOf[j] = Index(list.size() - 1);
  }

  size_t total = 0;
  for (Front& front : list) {
    const size_t k = front.pivots;
    if (front.border > 0) front.parent = frontOf[parent[front.first + k - 1]];
    front.borderAt = std::exchange(total, total + front.border);
    front.factorAt = std::exchange(factorEntries, factorEntries + k * (k - 1) / 2 + k * front.border);
    largest = std::max(largest, front.order());
  }

  // A step lies in the borders from each earlier neighbour up to its own front. Taking the steps in
  // order leaves every border sorted.
  borders = Buffer<Index>(total);
  const Buffer<Index> position = positionsIn(elimination.order);
  Buffer<Index> filled(list.size(), 0), lastStep(list.size(), -1);
  for (Index step = 0; step < n; step++) {
    for (const Index neighbour : rowOf(graph, elimination.order[step])) {
      if (position[neighbour] >= step) continue;
      for (Index f = frontOf[position[neighbour]]; f != frontOf[step] && lastStep[f] != step;
           f = list[f].parent) {
        lastStep[f] = step;
        borders[list[f].borderAt + filled[f]++] = step;
      }
    }
  }

  Buffer<size_t> received(list.size(), 0);
  for (size_t f = 0, held = 0; f < list.size(); f++) {
    const size_t update = size_t(list[f].border) * list[f].border;
    held += update - received[f];
    if (list[f].parent >= 0) received[list[f].parent] += update;
    waiting = std::max(waiting, held);
  }
}

}  // namespace krylov
