#include "spectral/intensity.hpp"

#include "support/pack.hpp"

#include <array>
#include <cmath>

namespace exparareal {
namespace {

using simd::Pack;

/// Term j of the Taylor series of (cos a, sin(a) / a) in a^2, as (re, im) pairs.
template <std::size_t terms>
std::array<Pack, terms> series(double scale) {
  std::array<Pack, terms> coefficients;
  double cosine = scale;
  for (std::size_t j = 0; j < terms; ++j) {
    const double sine = cosine * (1.0 / (2 * j + 1));
    for (std::size_t lane = 0; lane < simd::width; ++lane) coefficients[j][lane] = lane % 2 ? sine : cosine;
    cosine = -sine * (1.0 / (2 * j + 2));
  }
  return coefficients;
}

template <std::size_t terms>
[[gnu::flatten]] void rotate_by_series(std::span<Complex> u, double rate, double scale) {
  const std::array<Pack, terms> coefficients = series<terms>(scale);
  simd::for_each_pack(2 * u.size(), [&, values = u.data()](auto at) {
    const Pack value = at.load(values), angle = rate * simd::squared_modulus(value), square = angle * angle;
    Pack sum = coefficients[terms - 1];
    for (std::size_t j = terms - 1; j-- > 0;) sum = sum * square + coefficients[j];
    at.store(values, simd::real_parts(sum) * value + simd::imaginary_parts(sum) * angle * simd::times_i(value));
  });
}

} // namespace

void rotate_by_intensity(std::span<Complex> u, double rate, double scale) {
  // With n terms the series is short by a^(2n) / (2n)!, which is below 2^-53 up to these angles.
  const double angle = std::abs(rate) * largest_intensity(u);
  if (angle < 0.11) return rotate_by_series<5>(u, rate, scale);
  if (angle < 0.98) return rotate_by_series<9>(u, rate, scale);
  for (Complex &value : u) {
    const double turn = rate * std::norm(value);
    value *= scale * Complex(std::cos(turn), std::sin(turn));
  }
}

[[gnu::flatten]] double largest_intensity(std::span<const Complex> u) {
  // Two running maxima, since each step of one waits for the step before.
  const std::size_t half = u.size() / 2;
  Pack first{}, second{};
  simd::for_each_pack(2 * (u.size() - half), [&](auto at) {
    first = simd::larger(first, simd::squared_modulus(at.load(u.data())));
    second = simd::larger(second, simd::squared_modulus(at.load(u.data() + half)));
  });
  return simd::largest_lane(simd::larger(first, second));
}

} // namespace exparareal
