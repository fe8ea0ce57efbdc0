#include "structured/entries.h"

#include "support/parallel.h"

namespace krylov {

void conjugateEntries(const View& x, const View& y) {
  expect(x.isLike(y), "vectors of one kind");
  withField(x.field, [&]<class T>() {
    const T* from = x.as<T>();
    T* to = y.as<T>();
    parallelFor(x.size, 2 * sizeof(T), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) to[i] = conjugate(from[i]);
    });
  });
}

void divideByRootModuli(const View& x, const View& r, double least, const View& y) {
  expect(x.isLike(y) && x.isLike(r), "vectors of one kind");
  withField(x.field, [&]<class T>() {
    const T *from = x.as<T>(), *sizes = r.as<T>();
    T* to = y.as<T>();
    parallelFor(x.size, 3 * sizeof(T), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) to[i] = from[i] / std::sqrt(std::max(magnitude(sizes[i]), least));
    });
  });
}

}  // namespace krylov
