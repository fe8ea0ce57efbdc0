#include "kernels/operator.h"

#include "kernels/vector_ops.h"

namespace krylov {

void Operator::check(const View& x, const View& y, bool adjoint) const {
  expect(x.size == (adjoint ? rows : cols) && y.size == (adjoint ? cols : rows),
         "vectors that fit the operator");
  expect(x.field == y.field && x.single == y.single && x.field >= field,
         "vectors of a field that holds the operator's");
  expect(x.data != y.data || y.size == 0, "a product that does not overwrite its argument");
}

void Operator::apply(const View& x, const View& y, bool adjoint) const {
  check(x, y, adjoint);
  if (takes(x)) return multiply(x, y, adjoint);
  if (!x.single) return multiplyByParts(x, y, adjoint);
  const Vector wideX(x.size, x.field), wideY(y.size, y.field);
  convert(x, wideX);
  apply(wideX, wideY, adjoint);
  convert(wideY, y);
}

RowProduct Operator::byRows(const View& x, const View& y, Storage storage) const {
  check(x, y, false);
  return takes(x) ? rowProduct(x, y, storage) : RowProduct{};
}

// A complex vector is a + b i with real a and b, and a quaternion one is a + b j with complex a and
// b. The units stand on the right, so an operator of the narrower field acts on a and b alone.
void Operator::multiplyByParts(const View& x, const View& y, bool adjoint) const {
  const size_t pieces = size_t(x.field) / size_t(field);
  const Vector in(x.size, field), out(y.size, field);
  withField(field, [&]<class T>() {
    T *from = static_cast<T*>(x.data), *to = static_cast<T*>(y.data);
    T *argument = in.as<T>(), *image = out.as<T>();
    for (size_t piece = 0; piece < pieces; piece++) {
      for (size_t i = 0; i < x.size; i++) argument[i] = from[i * pieces + piece];
      multiply(in, out, adjoint);
      for (size_t i = 0; i < y.size; i++) to[i * pieces + piece] = image[i];
    }
  });
}

}  // namespace krylov
