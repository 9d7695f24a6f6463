#pragma once

#include <array>
#include <complex>

namespace exparareal {

/// phi() sums a series inside this radius, where the recurrence would cancel.
inline constexpr double phi_series_radius = 2;

// 2^23 / 26! is far below the last digit of phi_3.
inline constexpr int phi_last_term = 25;

inline constexpr auto inverse_factorials = [] {
  std::array<double, phi_last_term + 1> values{};
  long double factorial = 1;
  for (int n = 0; n <= phi_last_term; factorial *= ++n) values[n] = static_cast<double>(1 / factorial);
  return values;
}();

/// phi_0(z) = exp(z) to phi_3(z), where phi_{j+1}(z) = (phi_j(z) - 1/j!) / z, each to a few ulp.
std::array<std::complex<double>, 4> phi(std::complex<double> z);

} // namespace exparareal
