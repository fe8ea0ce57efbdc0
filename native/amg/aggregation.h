#pragma once

#include "kernels/sparse.h"

namespace krylov {

/** Groups of unknowns, each of which becomes one unknown of a coarser level. */
class Aggregation final : public Object {
 public:
  /** An unknown that the smoother handles alone belongs to no group. */
  static constexpr Index kNone = -1;

  Aggregation(Buffer<Index> groupOf, size_t groups);

  const Buffer<Index> groupOf;
  const size_t groups;

  size_t bytes() const override { return groupOf.bytes() + starts_.bytes() + members_.bytes(); }

  /** The groups that `next` makes of these groups. */
  Shared<Aggregation> followedBy(const Aggregation& next) const;

  /** Pᵀ A P, where P copies a group's value to its members. */
  Shared<Sparse> coarsen(const Sparse& A) const;

  /** coarse = Pᵀ fine. */
  void sumGroups(const View& fine, const View& coarse) const;

  /** fine += P coarse. */
  void addToMembers(const View& coarse, const View& fine) const;

 private:
  std::span<const Index> membersOf(size_t group) const {
    return members_.span().subspan(starts_[group], starts_[group + 1] - starts_[group]);
  }

  template <class T>
  Csr<T> galerkinProduct(const Csr<T>& A) const;

  Buffer<Index> starts_, members_;
};

/**
 * Pairs each unknown with the free neighbour to which it is most strongly coupled, among those with
 * at least `strength` times its strongest coupling. A row whose diagonal is `dominance` times the sum
 * of its other entries, or more, is left out.
 */
Shared<Aggregation> pairUp(const Sparse& A, double strength, double dominance);

}  // namespace krylov
