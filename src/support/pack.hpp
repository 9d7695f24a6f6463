// Arithmetic on as many doubles as one vector register holds. Compilers vectorise interleaved complex products
// poorly or call __muldc3 for them, so the hot loops say what they mean.
#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

namespace exparareal::simd {

#if defined(__AVX512F__)
inline constexpr std::size_t width = 8;
#elif defined(__AVX__)
inline constexpr std::size_t width = 4;
#else
inline constexpr std::size_t width = 2;
#endif

using Pack [[gnu::vector_size(width * sizeof(double))]] = double;

namespace detail {
template <int keep, int flip, std::size_t... lane>
inline Pack permute(Pack a, std::index_sequence<lane...>) {
  return __builtin_shufflevector(a, a, ((lane & keep) ^ flip)...);
}
template <class Half, std::size_t... lane>
inline Pack doubled(Half a, std::index_sequence<lane...>) {
  if constexpr (width == 2)
    return Pack{a[0], a[0]};
  else
    return __builtin_shufflevector(a, a, (lane / 2)...);
}
template <std::size_t... lane>
constexpr Pack alternating(std::index_sequence<lane...>) {
  return Pack{(lane % 2 ? 1.0 : -1.0)...};
}
/// Keeps the compiler from turning a loop back into memcpy or memset.
inline Pack opaque(Pack a) {
  asm volatile("");
  return a;
}
inline constexpr std::make_index_sequence<width> lanes;
} // namespace detail

// A pack of complex numbers holds (re, im) pairs.
inline Pack swapped(Pack a) { return detail::permute<~0, 1>(a, detail::lanes); }
inline Pack real_parts(Pack a) { return detail::permute<~1, 0>(a, detail::lanes); }
inline Pack imaginary_parts(Pack a) { return detail::permute<~1, 1>(a, detail::lanes); }
inline Pack times_i(Pack a) { return swapped(a) * detail::alternating(detail::lanes); }
inline Pack conjugate(Pack a) { return a * -detail::alternating(detail::lanes); }
inline Pack complex_product(Pack a, Pack b) { return real_parts(a) * b + imaginary_parts(a) * times_i(b); }
/// conj(a) b
inline Pack conjugate_product(Pack a, Pack b) { return real_parts(a) * b - imaginary_parts(a) * times_i(b); }
/// |z|^2, in both lanes of each pair.
inline Pack squared_modulus(Pack a) { return a * a + swapped(a * a); }

inline Pack larger(Pack a, Pack b) { return a > b ? a : b; }
inline double largest_lane(Pack a) {
  double result = a[0];
  for (std::size_t lane = 1; lane < width; ++lane) result = a[lane] > result ? a[lane] : result;
  return result;
}

/// Whether no lane is NaN. Summing 0 * x over an array and asking this finds any value that is not finite.
inline bool no_nan(Pack a) {
  double sum = 0;
  for (std::size_t lane = 0; lane < width; ++lane) sum += a[lane];
  return sum == sum; // NOLINT(misc-redundant-expression)
}

/// A position in parallel arrays of doubles. The last one may cover fewer lanes, which then load as zero.
template <bool whole>
struct Cursor {
  std::size_t offset, count;

  Pack load(const void *array) const {
    Pack value{};
    std::memcpy(&value, static_cast<const double *>(array) + offset, bytes());
    return value;
  }
  /// From an array half as long: each value fills a pair of lanes.
  Pack load_twice(const double *array) const {
    using Half [[gnu::vector_size(sizeof(Pack) / 2)]] = double;
    Half value{};
    std::memcpy(&value, array + offset / 2, bytes() / 2);
    return detail::doubled(value, detail::lanes);
  }
  void store(void *array, Pack value) const {
    if constexpr (whole) {
      // Unlike memcpy, a typed store tells the compiler that the loop's pointers are left alone.
      using Unaligned [[gnu::aligned(alignof(double))]] = Pack;
      *reinterpret_cast<Unaligned *>(static_cast<double *>(array) + offset) = value;
    } else {
      std::memcpy(static_cast<double *>(array) + offset, &value, bytes());
    }
  }
  std::size_t bytes() const { return (whole ? width : count) * sizeof(double); }
};

/// Calls body(cursor) along `doubles` values. A caller that sums into a Pack should be [[gnu::flatten]], which keeps
/// the sum in a register.
template <class Body>
[[gnu::always_inline]] inline void for_each_pack(std::size_t doubles, Body &&body) {
  std::size_t offset = 0;
  for (; offset + width <= doubles; offset += width) body(Cursor<true>{offset, width});
  if (offset < doubles) body(Cursor<false>{offset, doubles - offset});
}

/// For a few kilobytes in cache, these beat the string instructions that memcpy and memset choose.
inline void copy(const void *from, std::size_t doubles, void *to) {
  for_each_pack(doubles, [=](auto at) { at.store(to, detail::opaque(at.load(from))); });
}
inline void zero(void *to, std::size_t doubles) {
  for_each_pack(doubles, [=](auto at) { at.store(to, detail::opaque(Pack{})); });
}

} // namespace exparareal::simd
