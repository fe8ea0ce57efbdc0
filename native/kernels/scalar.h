#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <type_traits>

#include "support/error.h"

namespace krylov {

using Index = int32_t;
using Complex = std::complex<double>;
using ComplexFloat = std::complex<float>;

/** Multiplication does not commute: matrices act from the left, scalars from the right. */
struct Quaternion {
  double w, x, y, z;

  Quaternion() = default;
  Quaternion(double w, double x = 0, double y = 0, double z = 0) : w(w), x(x), y(y), z(z) {}
  Quaternion(const Complex& c) : Quaternion(c.real(), c.imag()) {}

  friend Quaternion operator+(const Quaternion& a, const Quaternion& b) {
    return {a.w + b.w, a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend Quaternion operator-(const Quaternion& a) { return {-a.w, -a.x, -a.y, -a.z}; }
  friend Quaternion operator-(const Quaternion& a, const Quaternion& b) { return a + -b; }
  friend Quaternion operator*(double a, const Quaternion& b) { return {a * b.w, a * b.x, a * b.y, a * b.z}; }
  friend Quaternion operator*(const Quaternion& a, double b) { return b * a; }
  friend Quaternion operator/(const Quaternion& a, double b) { return {a.w / b, a.x / b, a.y / b, a.z / b}; }
  friend Quaternion operator*(const Quaternion& a, const Quaternion& b) {
    return {a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
  }
  Quaternion& operator+=(const Quaternion& b) { return *this = *this + b; }
  Quaternion& operator-=(const Quaternion& b) { return *this = *this - b; }
  bool operator==(const Quaternion&) const = default;
};

/** A field, numbered by the real parts of one scalar. */
enum class Field { Real = 1, Complex = 2, Quaternion = 4 };

template <class R, int P, class W, class S>
struct ScalarTraits {
  using Real = R;
  using Wide = W;
  using Single = S;
  static constexpr int parts = P;
};
template <class T>
struct Traits;
template <>
struct Traits<double> : ScalarTraits<double, 1, double, float> {};
template <>
struct Traits<float> : ScalarTraits<float, 1, double, float> {};
template <>
struct Traits<Complex> : ScalarTraits<double, 2, Complex, ComplexFloat> {};
template <>
struct Traits<ComplexFloat> : ScalarTraits<float, 2, Complex, ComplexFloat> {};
template <>
struct Traits<Quaternion> : ScalarTraits<double, 4, Quaternion, Quaternion> {};

template <class T>
using RealOf = typename Traits<T>::Real;
/** T in double precision. */
template <class T>
using WideOf = typename Traits<T>::Wide;
/** T in single precision; quaternions stay double. */
template <class T>
using SingleOf = typename Traits<T>::Single;
template <class T>
constexpr int kParts = Traits<T>::parts;
template <class T>
constexpr Field kField = Field(kParts<T>);
template <class T>
constexpr bool kSingle = std::is_same_v<RealOf<T>, float>;

template <class T>
RealOf<T>* partsOf(T* x) {
  return reinterpret_cast<RealOf<T>*>(x);
}
template <class T>
const RealOf<T>* partsOf(const T* x) {
  return reinterpret_cast<const RealOf<T>*>(x);
}

inline double conjugate(double a) { return a; }
inline float conjugate(float a) { return a; }
template <class R>
std::complex<R> conjugate(const std::complex<R>& a) {
  return std::conj(a);
}
inline Quaternion conjugate(const Quaternion& a) { return {a.w, -a.x, -a.y, -a.z}; }

template <class T>
RealOf<T> squaredMagnitude(const T& a) {
  RealOf<T> sum = 0;
  for (int p = 0; p < kParts<T>; p++) sum += partsOf(&a)[p] * partsOf(&a)[p];
  return sum;
}

/** |a|, whether or not its square can be represented. */
template <class T>
double magnitude(const T& a) {
  if constexpr (kParts<T> == 1) {
    return std::abs(a);
  } else {
    const double square = squaredMagnitude(WideOf<T>(a));
    if (square > 1e-290 && square < 1e290) return std::sqrt(square);
    double length = 0;
    for (int p = 0; p < kParts<T>; p++) length = std::hypot(length, double(partsOf(&a)[p]));
    return length;
  }
}

template <class T>
bool isFinite(const T& a) {
  for (int p = 0; p < kParts<T>; p++) {
    if (!std::isfinite(partsOf(&a)[p])) return false;
  }
  return true;
}

template <class T>
T inverse(const T& a) {
  if constexpr (kParts<T> == 1) {
    return 1 / a;
  } else {
    const auto length = RealOf<T>(magnitude(a));
    return conjugate(a) / length / length;
  }
}

/** Calls f.operator()<T>() with the double-precision scalar type of `field`. */
template <class F>
decltype(auto) withField(Field field, F&& f) {
  if (field == Field::Real) return f.template operator()<double>();
  if (field == Field::Complex) return f.template operator()<Complex>();
  return f.template operator()<Quaternion>();
}

/** As withField, for an algorithm (`what`) that needs multiplication to commute. */
template <class F>
decltype(auto) withCommutativeField(Field field, const char* what, F&& f) {
  if (field == Field::Quaternion) {
    fail("unsupported", what, " takes real or complex data, not quaternions.");
  }
  if (field == Field::Real) return f.template operator()<double>();
  return f.template operator()<Complex>();
}

}  // namespace krylov
