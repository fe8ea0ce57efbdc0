// A register of interleaved scalars. Included once per instruction set, inside its namespace.
//
// A product of complex numbers or quaternions is a sum over the units e₀ = 1, e₁ = i, e₂ = j,
// e₃ = k, and multiplying by a unit only permutes parts and changes signs. So one real loop,
// with a shuffle per unit, serves all three fields.

#define KRYLOV_INLINE __attribute__((always_inline)) inline

/** e_a e_b = kUnitSign[a][b] e_(a xor b). */
constexpr int kUnitSign[4][4] = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, -1, -1, 1}, {1, 1, -1, -1}};

template <class T>
struct Pack {
  using R = RealOf<T>;
  static constexpr int P = kParts<T>;
  static constexpr size_t kBytes = kRegisterBytes > sizeof(T) ? kRegisterBytes : sizeof(T);
  static constexpr size_t kLanes = kBytes / sizeof(R);
  static constexpr size_t kEntries = kBytes / sizeof(T);
  typedef R Register __attribute__((vector_size(kBytes)));
  typedef R Unaligned __attribute__((vector_size(kBytes), aligned(sizeof(R)), may_alias));
  using Lanes = std::make_index_sequence<kLanes>;

  static KRYLOV_INLINE Register load(const T* from) { return *reinterpret_cast<const Unaligned*>(from); }
  static KRYLOV_INLINE void store(T* to, Register v) { *reinterpret_cast<Unaligned*>(to) = v; }

  template <class Column>
  static KRYLOV_INLINE Register gather(const T* x, const Column* columns) {
    return gather(x, columns, Lanes{});
  }

  static KRYLOV_INLINE R sum(Register v) { return sumOfHalves(v, std::make_index_sequence<kLanes / 2>{}); }

  /** v e_p. The switch folds away once the loop over p is unrolled. */
  static KRYLOV_INLINE Register timesUnit(Register v, int p) {
    if (p == 0) return v;
    if (p == 1) return withUnit<1 % P, false>(v, Lanes{});
    return p == 2 ? withUnit<2 % P, false>(v, Lanes{}) : withUnit<3 % P, false>(v, Lanes{});
  }

  /** e_p v. */
  static KRYLOV_INLINE Register unitTimes(int p, Register v) {
    if (p == 0) return v;
    if (p == 1) return withUnit<1 % P, true>(v, Lanes{});
    return p == 2 ? withUnit<2 % P, true>(v, Lanes{}) : withUnit<3 % P, true>(v, Lanes{});
  }

  /** The parts of v in the order of v e_p, without the signs. */
  static KRYLOV_INLINE Register permuted(Register v, int p) {
    if (p & 2) v = swapped<2 % P>(v, Lanes{});
    return p & 1 ? swapped<1 % P>(v, Lanes{}) : v;
  }

  /** The signs that turn permuted(v, p) into v conj(e_p). */
  static KRYLOV_INLINE Register signs(int p) { return timesUnit(Register{} + R(p == 0 ? 1 : -1), p); }

  /** a b, entry by entry. */
  static KRYLOV_INLINE Register multiply(Register a, Register b) {
    if constexpr (P == 1) {
      return a * b;
    } else {
      Register product = part<0>(a, Lanes{}) * b + term<1>(a, b);
      if constexpr (P == 4) product += term<2>(a, b) + term<3>(a, b);
      return product;
    }
  }

  /** v moved `distance` lanes up or down, with the lanes of `fill` coming in. */
  template <int distance>
  static KRYLOV_INLINE Register shift(Register v, Register fill) {
    return shift<distance>(v, fill, Lanes{});
  }

 private:
  template <int distance, size_t... I>
  static KRYLOV_INLINE Register shift(Register v, Register fill, std::index_sequence<I...>) {
    return __builtin_shufflevector(v, fill, (I - distance < kLanes ? I - distance : kLanes + I)...);
  }

  template <class Column, size_t... I>
  static KRYLOV_INLINE Register gather(const T* x, const Column* columns, std::index_sequence<I...>) {
    return Register{partsOf(x + columns[I / P])[I % P]...};
  }

  template <class V, size_t... I>
  static KRYLOV_INLINE R sumOfHalves(V v, std::index_sequence<I...>) {
    constexpr size_t half = sizeof...(I);
    if constexpr (half == 1) {
      return v[0] + v[1];
    } else {
      return sumOfHalves(__builtin_shufflevector(v, v, I...) + __builtin_shufflevector(v, v, (I + half)...),
                         std::make_index_sequence<half / 2>{});
    }
  }

  template <int p, size_t... I>
  static KRYLOV_INLINE Register swapped(Register v, std::index_sequence<I...>) {
    return __builtin_shufflevector(v, v, (I ^ p)...);
  }

  template <int p, bool onLeft, size_t... I>
  static KRYLOV_INLINE Register withUnit(Register v, std::index_sequence<I...>) {
    return permuted(v, p) * Register{R(onLeft ? kUnitSign[p][(I % P) ^ p] : kUnitSign[(I % P) ^ p][p])...};
  }

  /** Part p of each entry, in all of that entry's lanes. */
  template <int p, size_t... I>
  static KRYLOV_INLINE Register part(Register v, std::index_sequence<I...>) {
    return __builtin_shufflevector(v, v, (I - I % P + p)...);
  }

  template <int p>
  static KRYLOV_INLINE Register term(Register a, Register b) {
    return part<p>(a, Lanes{}) * withUnit<p, true>(b, Lanes{});
  }
};
