#pragma once

#include "kernels/sparse.h"

namespace krylov {

/**
 * The columns of a square pattern in groups that share no row, so that one difference of F gives a
 * whole group of a Jacobian's columns. Curtis, Powell and Reid, "On the Estimation of Sparse Jacobian
 * Matrices". The Jacobian's values are gathered in a vector, column by column.
 */
class Colouring final : public Object {
 public:
  explicit Colouring(const Csr<double>& pattern);

  size_t colours() const { return starts_.size() - 1; }
  size_t entries() const { return byColumns_->entries(); }
  size_t bytes() const override { return byColumns_->bytes() + starts_.bytes() + members_.bytes(); }

  /** moved = x, plus `factor` times `sizes` in the columns of one colour. */
  void perturb(size_t colour, const View& x, const View& sizes, double factor, const View& moved) const;

  /** Writes that colour's quotients to `values`, from the change in F between x and `moved`. */
  void gather(size_t colour, const View& x, const View& moved, const View& change, const View& values) const;

  /** The matrix of the gathered values. Any that is not finite becomes 0. */
  Shared<Sparse> matrix(const View& values) const;

 private:
  std::span<const Index> members(size_t colour, std::initializer_list<View> vectors) const;

  Shared<Pattern> byColumns_;
  Buffer<Index> starts_, members_;
};

}  // namespace krylov
