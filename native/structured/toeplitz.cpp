#include "structured/toeplitz.h"

#include <array>
#include <bit>
#include <unsupported/Eigen/FFT>

namespace krylov {
namespace {

/** A sequence a + b j as its complex halves, padded with zeros. Only quaternions have a b. */
struct Halves {
  Halves(size_t size, Field field) : a(size, 0), b(field == Field::Quaternion ? size : 0, 0) {}

  void set(size_t i, const Quaternion& q) {
    a[i] = {q.w, q.x};
    if (!b.empty()) b[i] = {q.y, q.z};
  }
  template <class T>
  T get(size_t i) const {
    if constexpr (kParts<T> == 1) {
      return a[i].real();
    } else if constexpr (kParts<T> == 2) {
      return a[i];
    } else {
      return {a[i].real(), a[i].imag(), b[i].real(), b[i].imag()};
    }
  }

  Buffer<Complex> a, b;
};

/** The matrix is a corner of a circulant one, whose product is a cyclic convolution. */
class Toeplitz final : public Operator {
 public:
  Toeplitz(const View& column, const View& row)
      : Operator(column.size, row.size, column.field),
        period_(std::bit_ceil(rows + cols)),
        spectra_{Halves(period_, field), Halves(period_, field)} {
    const auto place = [&](size_t offset, const Quaternion& entry) {
      spectra_[0].set(offset, entry);
      spectra_[1].set((period_ - offset) % period_, conjugate(entry));
    };
    withField(field, [&]<class T>() {
      for (size_t i = 0; i < rows; i++) place(i, column.as<T>()[i]);
      for (size_t j = 1; j < cols; j++) place(period_ - j, row.as<T>()[j]);
    });
    for (Halves& spectrum : spectra_) transform(spectrum, false);
  }

  size_t bytes() const override { return 6 * period_ * sizeof(Complex); }

 private:
  void transform(Halves& sequence, bool inverse) const {
    Buffer<Complex> result(period_);
    const std::lock_guard lock(plans_);
    for (Buffer<Complex>* half : {&sequence.a, &sequence.b}) {
      if (half->empty()) continue;
      if (inverse) {
        fft_.inv(result.data(), half->data(), Eigen::Index(period_));
      } else {
        fft_.fwd(result.data(), half->data(), Eigen::Index(period_));
      }
      std::swap(*half, result);
    }
  }

  void multiply(const View& x, const View& y, bool adjoint) const override {
    Halves in(period_, field), out(period_, field);
    withField(field, [&]<class T>() {
      for (size_t i = 0; i < x.size; i++) in.set(i, x.as<T>()[i]);
    });
    transform(in, false);
    // (a + b j)(c + d j) = (a c − b conj d) + (a d + b conj c) j, and conjugating a sequence mirrors its
    // spectrum.
    const auto& [a, b] = spectra_[adjoint];
    for (size_t k = 0; k < period_; k++) {
      out.a[k] = a[k] * in.a[k];
      if (b.empty()) continue;
      const size_t mirror = k == 0 ? 0 : period_ - k;
      out.a[k] -= b[k] * std::conj(in.b[mirror]);
      out.b[k] = a[k] * in.b[k] + b[k] * std::conj(in.a[mirror]);
    }
    transform(out, true);
    withField(field, [&]<class T>() {
      for (size_t i = 0; i < y.size; i++) y.as<T>()[i] = out.get<T>(i);
    });
  }

  const size_t period_;
  /** Of the matrix and of its adjoint. */
  std::array<Halves, 2> spectra_;
  /** Eigen's FFT writes to its cache of plans. */
  mutable std::mutex plans_;
  mutable Eigen::FFT<double> fft_;
};

}  // namespace

Shared<Operator> makeToeplitz(const View& column, const View& row) {
  expect(column.size > 0 && row.size > 0 && column.field == row.field, "a column and a row of one field");
  if (column.size + row.size > size_t(1) << 28)
    fail("too-large", "A Toeplitz matrix may have 2²⁸ rows and columns in all.");
  return std::make_shared<Toeplitz>(column, row);
}

}  // namespace krylov
