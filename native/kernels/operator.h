#pragma once

#include <functional>

#include "kernels/vector.h"
#include "support/object.h"

namespace krylov {

/** Computes rows [begin, end) of a product; `begin` is a multiple of Ranges::kAlignment. */
using RowProduct = std::function<void(size_t begin, size_t end)>;

/** Tuned storage is built on first use and is padded with zeros, which would spread a NaN in x. */
enum class Storage { AsGiven, Tuned };

/** A matrix, or a preconditioner's or factor's inverse: anything that maps vectors linearly. */
class Operator : public Object {
 public:
  Operator(size_t rows, size_t cols, Field field) : rows(rows), cols(cols), field(field) {}

  const size_t rows, cols;
  const Field field;

  /**
   * y = A x, or Aᴴ x. The vectors are of one scalar type, in either precision and of this field or
   * a wider one; a type that the operator does not take directly is converted for it.
   */
  void apply(const View& x, const View& y, bool adjoint = false) const;

  /** y = A x as a function of row ranges, for fusing with other work; empty if there is none. */
  RowProduct byRows(const View& x, const View& y, Storage storage) const;

  size_t bytesPerRow() const { return bytes() / std::max<size_t>(rows, 1); }

 protected:
  /** Whether `multiply` handles x's type. It must handle its own field in double precision. */
  virtual bool takes(const View& x) const { return x.field == field && !x.single; }
  virtual void multiply(const View& x, const View& y, bool adjoint) const = 0;
  virtual RowProduct rowProduct(const View&, const View&, Storage) const { return {}; }

 private:
  void check(const View& x, const View& y, bool adjoint) const;
  void multiplyByParts(const View& x, const View& y, bool adjoint) const;
};

}  // namespace krylov
