#pragma once

#include <span>

#include "kernels/sparse.h"

namespace krylov {

/** A list of entries, in any order and with repeats, analysed so that values can be poured in. */
class Assembly : public Object {
 public:
  /** Entry k lies at (rowIndices[k], colIndices[k]). */
  static Shared<Assembly> fromTriplets(size_t rows, size_t cols, std::span<const Index> rowIndices,
                                       std::span<const Index> colIndices);
  /** As `fromTriplets`, for indices that are known to be in range. It takes them over. */
  static Shared<Assembly> fromChecked(size_t rows, size_t cols, Buffer<Index> rowIndices,
                                      Buffer<Index> colIndices);
  /** Compressed rows, or compressed columns if `byColumns`. */
  static Shared<Assembly> fromCompressed(size_t rows, size_t cols, std::span<const Index> pointers,
                                         std::span<const Index> indices, bool byColumns);
  /** The entries of a pattern in its own order. */
  explicit Assembly(Shared<Pattern> pattern, Buffer<Index> slots = {})
      : pattern_(std::move(pattern)), slots_(std::move(slots)) {}

  size_t count() const { return slots_.empty() ? pattern_->entries() : slots_.size(); }
  size_t bytes() const override { return slots_.bytes(); }

  /** The matrix with these values, one for each entry of the list. Repeats are summed. */
  Shared<Sparse> assemble(const View& values) const;
  /** As `assemble`, for the first `count()` values of a buffer, which it keeps if they are already in place.
   */
  Shared<Sparse> adopt(Field field, Buffer<double> values) const;

 private:
  Shared<Pattern> pattern_;
  /** Where each entry of the list is stored; empty if entry k is stored at k. */
  Buffer<Index> slots_;
};

}  // namespace krylov
