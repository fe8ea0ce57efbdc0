#include "factor/diagonal.h"

namespace krylov {
namespace {

template <class T>
class Diagonal final : public Operator {
 public:
  explicit Diagonal(Buffer<T> entries)
      : Operator(entries.size(), entries.size(), kField<T>), entries_(std::move(entries)) {}

  size_t bytes() const override { return entries_.bytes(); }

 private:
  bool takes(const View& x) const override { return x.field == field || field == Field::Real; }

  RowProduct product(const View& x, const View& y, bool adjoint) const {
    return withScalar(x, [&]<class X>() -> RowProduct {
      if constexpr (kField<X> == kField<T> || kField<T> == Field::Real) {
        return [in = x.as<X>(), out = y.as<X>(), d = entries_.data(), adjoint](size_t begin, size_t end) {
          for (size_t i = begin; i < end; i++) {
            out[i] = X((adjoint ? conjugate(d[i]) : d[i]) * WideOf<X>(in[i]));
          }
        };
      }
      return {};
    });
  }

  RowProduct rowProduct(const View& x, const View& y, Storage) const override { return product(x, y, false); }

  void multiply(const View& x, const View& y, bool adjoint) const override {
    parallelFor(rows, 3 * sizeof(T), product(x, y, adjoint));
  }

  const Buffer<T> entries_;
};

}  // namespace

Buffer<Index> diagonalPositions(const Sparse& matrix, const char* method) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  Buffer<Index> positions(matrix.rows);
  withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    parallelFor(matrix.rows, matrix.bytesPerRow(), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        positions[i] = A.pattern->find(i, i);
        if (positions[i] >= 0 && A.values[positions[i]] != T(0)) continue;
        fail("zero-pivot", method, " needs a nonzero diagonal, but row ", i,
             " has none. Use solve(A, b), which chooses a preconditioner that suits the matrix.");
      }
    });
  });
  return positions;
}

template <class T>
Shared<Operator> makeDiagonal(Buffer<T> entries) {
  return std::make_shared<Diagonal<T>>(std::move(entries));
}
template Shared<Operator> makeDiagonal(Buffer<double>);
template Shared<Operator> makeDiagonal(Buffer<Complex>);
template Shared<Operator> makeDiagonal(Buffer<Quaternion>);

Shared<Operator> jacobi(const Sparse& A, double omega) {
  return withField(A.field, [&]<class T>() { return makeDiagonal(inverseDiagonal<T>(A, omega, "jacobi")); });
}

}  // namespace krylov
