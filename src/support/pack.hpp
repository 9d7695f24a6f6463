// Arithmetic on as many doubles as one vector register holds. Compilers vectorise interleaved complex products
// poorly or call __muldc3 for them, so the hot loops say what they mean.
#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

#if defined(__AVX512F__)
#include <immintrin.h>
#endif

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

inline double sum_of_lanes(Pack a) {
  double sum = 0;
  for (std::size_t lane = 0; lane < width; ++lane) sum += a[lane];
  return sum;
}

/// Whether no lane is NaN. Summing 0 * x over an array and asking this finds any value that is not finite.
inline bool no_nan(Pack a) { return !__builtin_isnan(sum_of_lanes(a)); }

namespace detail {
using Unaligned [[gnu::aligned(alignof(double))]] = Pack;

// The first `count` lanes only. The others load as zero.
#if defined(__AVX512F__)
inline Pack load_first(const double *from, std::size_t count) { return _mm512_maskz_loadu_pd((1U << count) - 1, from); }
inline void store_first(double *to, std::size_t count, Pack a) { _mm512_mask_storeu_pd(to, (1U << count) - 1, a); }
#else
inline Pack load_first(const double *from, std::size_t count) {
  Pack a{};
  for (std::size_t lane = 0; lane + 1 < width; ++lane) a[lane] = lane < count ? from[lane] : 0;
  return a;
}
inline void store_first(double *to, std::size_t count, Pack a) {
  for (std::size_t lane = 0; lane + 1 < width; ++lane)
    if (lane < count) to[lane] = a[lane];
}
#endif
} // namespace detail

/// A position in parallel arrays of doubles. The last one may cover fewer lanes, which then load as zero.
template <bool whole>
struct Cursor {
  std::size_t offset, count;

  Pack load(const void *array) const {
    const double *from = static_cast<const double *>(array) + offset;
    if constexpr (whole)
      return *reinterpret_cast<const detail::Unaligned *>(from);
    else
      return detail::load_first(from, count);
  }
  /// From an array half as long: each value fills a pair of lanes.
  Pack load_twice(const double *array) const {
    using Half [[gnu::vector_size(sizeof(Pack) / 2)]] = double;
    Half value{};
    if constexpr (whole)
      std::memcpy(&value, array + offset / 2, sizeof value);
    else
      return detail::doubled(detail::load_first(array + offset / 2, count / 2), detail::lanes);
    return detail::doubled(value, detail::lanes);
  }
  // Unlike memcpy, a typed store tells the compiler that the loop's pointers are left alone.
  void store(void *array, Pack value) const {
    double *to = static_cast<double *>(array) + offset;
    if constexpr (whole)
      *reinterpret_cast<detail::Unaligned *>(to) = value;
    else
      detail::store_first(to, count, value);
  }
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
