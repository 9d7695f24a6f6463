// A row of a tableau for a single eigenvalue of L.
#pragma once

#include "library/erk/tableau.hpp"
#include "library/phi/phi.hpp"

namespace exparareal {

/// exp(c z) and h c^k phi_k(c z), for z = h L.
inline std::array<std::complex<double>, 4> row_coefficients(double node, double h, std::complex<double> z) {
  auto coefficients = phi(node * z);
  double scale = h;
  for (int k = 1; k <= max_phi; ++k) coefficients[k] *= scale *= node;
  return coefficients;
}

inline std::complex<double> evaluate_row(const TableauRow &row, const std::array<std::complex<double>, 4> &coefficients,
                                         std::complex<double> y,
                                         const std::array<std::complex<double>, max_stages> &slopes) {
  std::complex<double> sum = coefficients[0] * y;
  for (int k = 0; k < max_phi; ++k)
    for (int j = 0; j < max_stages; ++j)
      if (row.weights[k][j] != 0) sum += row.weights[k][j] * (coefficients[k + 1] * slopes[j]);
  return sum;
}

} // namespace exparareal
