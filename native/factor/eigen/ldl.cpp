#include <Eigen/SparseCholesky>

#include "factor/eigen/convert.h"

namespace krylov {
namespace {

template <class T>
class SparseLdlInverse final : public Operator {
 public:
  explicit SparseLdlInverse(const Csr<T>& B)
      : Operator(B.pattern->rows, B.pattern->rows, kField<T>), ldl(toEigen(B)) {}

  const Eigen::SimplicialLDLT<EigenSparse<T>, Eigen::Upper, Eigen::NaturalOrdering<Index>> ldl;

  size_t bytes() const override {
    return (ldl.matrixL().nestedExpression().nonZeros() + rows) * (sizeof(T) + sizeof(Index));
  }

 private:
  void multiply(const View& x, const View& y, bool) const override {
    toEigen<T>(y) = ldl.solve(toEigen<T>(x));
  }
};

}  // namespace

template <class T>
Factored sparseLdl(const Csr<T>& B) {
  auto inverse = std::make_shared<SparseLdlInverse<T>>(B);
  const EigenVector<T> pivots = inverse->ldl.vectorD();
  Factored result;
  // Eigen stops at a zero pivot, and leaves the rest unset.
  for (size_t j = 0; j < inverse->rows && result.smallestPivot > 0; j++) {
    result.notePivot(j, magnitude(pivots[j]));
    if (!(std::real(pivots[j]) > 0) && result.indefiniteStep < 0) result.indefiniteStep = Index(j);
  }
  if (result.smallestPivot > 0) result.inverse = std::move(inverse);
  return result;
}
template Factored sparseLdl(const Csr<double>&);
template Factored sparseLdl(const Csr<Complex>&);

}  // namespace krylov
