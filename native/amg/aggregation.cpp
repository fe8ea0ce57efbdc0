#include "amg/aggregation.h"

namespace krylov {
namespace {

/** Sorts a short row by column. */
template <class T>
void sortRow(Index* columns, T* values, size_t count) {
  if (count > 32) {
    std::vector<std::pair<Index, T>> entries(count);
    for (size_t k = 0; k < count; k++) entries[k] = {columns[k], values[k]};
    std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (size_t k = 0; k < count; k++) std::tie(columns[k], values[k]) = entries[k];
    return;
  }
  for (size_t k = 1; k < count; k++) {
    for (size_t at = k; at > 0 && columns[at - 1] > columns[at]; at--) {
      std::swap(columns[at - 1], columns[at]);
      std::swap(values[at - 1], values[at]);
    }
  }
}

template <class T>
Shared<Aggregation> pairRows(const Csr<T>& A, double strength, double dominance) {
  constexpr Index kFree = -2;
  // Couplings this close count as equal, so that a regular grid gets regular groups.
  constexpr double kTie = 1.05;
  constexpr uint8_t kMostMembers = 4;
  const Pattern& pattern = *A.pattern;
  const Index *pointers = pattern.pointers.data(), *columns = pattern.columns.data();
  Buffer<Index> groupOf(pattern.rows);
  // A coupling is the part of an entry that opposes its row's diagonal.
  Buffer<T> opposite(pattern.rows);
  parallelFor(pattern.rows, A.bytes() / (pattern.rows + 1), [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      T diagonal(0);
      double others = 0;
      for (Index k = pointers[i]; k < pointers[i + 1]; k++) {
        if (size_t(columns[k]) == i) {
          diagonal = A.values[k];
        } else {
          others += magnitude(A.values[k]);
        }
      }
      const double size = magnitude(diagonal);
      groupOf[i] = size >= dominance * others ? Aggregation::kNone : kFree;
      opposite[i] = size > 0 ? -conjugate(diagonal) / size : T(-1);
    }
  });

  Buffer<uint8_t> sizes(pattern.rows);
  Index groups = 0;
  for (size_t i = 0; i < pattern.rows; i++) {
    if (groupOf[i] != kFree) continue;
    double strongest = 0, bestFree = 0;
    size_t neighbour = i, partner = i;
    for (Index k = pointers[i]; k < pointers[i + 1]; k++) {
      const double coupling = std::real(opposite[i] * A.values[k]);
      if (coupling > strongest) strongest = coupling, neighbour = columns[k];
      if (groupOf[columns[k]] == kFree && coupling > kTie * bestFree)
        bestFree = coupling, partner = columns[k];
    }
    const Index host = groupOf[neighbour];
    if (bestFree < strength * strongest) partner = i;
    if (partner == i && host >= 0 && sizes[host] < kMostMembers) {
      sizes[groupOf[i] = host]++;
    } else {
      sizes[groups] = partner == i ? 1 : 2;
      groupOf[i] = groupOf[partner] = groups++;
    }
  }
  return std::make_shared<Aggregation>(std::move(groupOf), groups);
}

}  // namespace

Aggregation::Aggregation(Buffer<Index> assigned, size_t groups)
    : groupOf(std::move(assigned)), groups(groups), starts_(groups + 1, 0) {
  for (const Index group : groupOf) starts_[group + 1] += group != kNone;
  members_ = Buffer<Index>(accumulatePointers(starts_));
  Buffer<Index> next(starts_.span());
  for (size_t i = 0; i < groupOf.size(); i++) {
    if (groupOf[i] != kNone) members_[next[groupOf[i]]++] = Index(i);
  }
}

Shared<Aggregation> Aggregation::followedBy(const Aggregation& next) const {
  expect(next.groupOf.size() == groups, "an aggregation of these groups");
  Buffer<Index> joined(groupOf.size());
  for (size_t i = 0; i < joined.size(); i++)
    joined[i] = groupOf[i] == kNone ? kNone : next.groupOf[groupOf[i]];
  return std::make_shared<Aggregation>(std::move(joined), next.groups);
}

template <class T>
Csr<T> Aggregation::galerkinProduct(const Csr<T>& A) const {
  const Index *finePointers = A.pattern->pointers.data(), *fineColumns = A.pattern->columns.data();
  // Each task needs an array as long as a row, so there are few. The result does not depend on how many.
  const size_t tasks = std::clamp<size_t>(groups / 4096, 1, std::min(threadLimit(), 8));
  std::vector<Buffer<Index>> taskColumns(tasks);
  std::vector<Buffer<T>> taskValues(tasks);
  Buffer<Index> pointers(groups + 1);
  const auto firstOf = [&](size_t task) { return groups * task / tasks; };
  parallelTasks(tasks, [&](size_t task) {
    size_t most = 0;
    for (Index m = starts_[firstOf(task)]; m < starts_[firstOf(task + 1)]; m++) {
      most += finePointers[members_[m] + 1] - finePointers[members_[m]];
    }
    Index* columns = (taskColumns[task] = Buffer<Index>(most)).data();
    T* values = (taskValues[task] = Buffer<T>(most)).data();
    // Where the current row stores each column; positions left by earlier rows lie before it.
    Buffer<Index> position(groups, -1);
    Index count = 0;
    for (size_t group = firstOf(task); group < firstOf(task + 1); group++) {
      const Index start = count;
      for (const Index i : membersOf(group)) {
        for (Index k = finePointers[i]; k < finePointers[i + 1]; k++) {
          const Index column = groupOf[fineColumns[k]];
          if (column == kNone) continue;
          if (position[column] >= start) {
            values[position[column]] += A.values[k];
          } else {
            position[column] = count;
            columns[count] = column;
            values[count++] = A.values[k];
          }
        }
      }
      sortRow(columns + start, values + start, count - start);
      pointers[group + 1] = count - start;
    }
  });

  pointers[0] = 0;
  Buffer<Index> columns(accumulatePointers(pointers));
  Buffer<T> values(columns.size());
  parallelTasks(tasks, [&](size_t task) {
    const Index first = pointers[firstOf(task)], count = pointers[firstOf(task + 1)] - first;
    std::copy_n(taskColumns[task].data(), count, columns.data() + first);
    std::copy_n(taskValues[task].data(), count, values.data() + first);
  });
  return {std::make_shared<Pattern>(groups, std::move(pointers), std::move(columns)), std::move(values)};
}

Shared<Sparse> Aggregation::coarsen(const Sparse& matrix) const {
  expect(matrix.rows == groupOf.size() && matrix.cols == matrix.rows, "a matrix of these unknowns");
  return withCommutativeCsr(matrix, "amg", [&](const auto& A) { return makeSparse(galerkinProduct(A)); });
}

void Aggregation::sumGroups(const View& fine, const View& coarse) const {
  expect(fine.size == groupOf.size() && coarse.size == groups, "vectors of the two levels");
  withScalar(fine, [&]<class X>() {
    const X* from = fine.as<X>();
    X* to = coarse.as<X>();
    parallelFor(groups, 8 * sizeof(X), [&](size_t begin, size_t end) {
      for (size_t group = begin; group < end; group++) {
        X sum(0);
        for (const Index i : membersOf(group)) sum += from[i];
        to[group] = sum;
      }
    });
  });
}

void Aggregation::addToMembers(const View& coarse, const View& fine) const {
  expect(fine.size == groupOf.size() && coarse.size == groups, "vectors of the two levels");
  withScalar(fine, [&]<class X>() {
    const X* from = coarse.as<X>();
    X* to = fine.as<X>();
    const Index* group = groupOf.data();
    parallelFor(fine.size, 4 * sizeof(X), [=](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        if (group[i] != kNone) to[i] += from[group[i]];
      }
    });
  });
}

Shared<Aggregation> pairUp(const Sparse& matrix, double strength, double dominance) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCommutativeCsr(matrix, "amg", [&](const auto& A) { return pairRows(A, strength, dominance); });
}

}  // namespace krylov
