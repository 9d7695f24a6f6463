#pragma once

#include <array>
#include <complex>

namespace exparareal {

/// phi() sums a series inside this radius, where the recurrence would cancel.
inline constexpr double phi_series_radius = 2;

/// phi_0(z) = exp(z) to phi_3(z), where phi_{j+1}(z) = (phi_j(z) - 1/j!) / z, each to a few ulp.
std::array<std::complex<double>, 4> phi(std::complex<double> z);

} // namespace exparareal
