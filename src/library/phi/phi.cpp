#include "library/phi/phi.hpp"

#include <cmath>

namespace exparareal {

std::array<std::complex<double>, 4> phi(std::complex<double> z) {
  std::array<std::complex<double>, 4> values{std::exp(z)};
  if (std::norm(z) < phi_series_radius * phi_series_radius) {
    for (int n = phi_last_term; n >= 3; --n) values[3] = values[3] * z + inverse_factorials[n];
    values[2] = values[3] * z + 0.5;
    values[1] = values[2] * z + 1.0;
  } else {
    // exp(z) - 1, kept accurate near its zeros on the imaginary axis
    const double half_sine = std::sin(z.imag() / 2);
    const double real = std::expm1(z.real()) * std::cos(z.imag()) - 2 * half_sine * half_sine;
    values[1] = std::complex(real, values[0].imag()) / z;
    values[2] = (values[1] - 1.0) / z;
    values[3] = (values[2] - 0.5) / z;
  }
  return values;
}

} // namespace exparareal
