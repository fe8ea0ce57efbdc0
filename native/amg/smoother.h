#pragma once

#include "kernels/sparse.h"

namespace krylov {

/**
 * Jacobi steps with a diagonal D that is enlarged where a row is not diagonally dominant, which keeps
 * the eigenvalues of D⁻¹ A within a distance of 2 from the origin for any matrix.
 */
class Smoother : public Object {
 public:
  /** y = x + weight D⁻¹ (b − A x) in one pass, or the same with the adjoints. Without x, it is zero. */
  virtual void step(const View& b, const View* x, const View& y, double weight, bool adjoint) const = 0;
};

Shared<Smoother> makeSmoother(Shared<Sparse> A);

}  // namespace krylov
