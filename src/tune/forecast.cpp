#include "tune/forecast.hpp"

#include <array>
#include <cmath>

namespace exparareal {
namespace {

constexpr PetscInt horizon = 10; ///< iterations

PetscReal resonance(const PararealMethod &method) { return PETSC_PI * method.coarse_steps / method.fine_steps; }

} // namespace

PetscReal frequency_limit(const PararealMethod &method, PetscReal r2_max) {
  return method.coarse_order == 0 ? resonance(method) : convergence_limit(method, r2_max);
}

Forecast forecast(const PararealMethod &method, const Evidence &evidence, PetscReal rtol) {
  std::array<PetscReal, horizon + 1> squares{};
  const PetscReal r2 = evidence.step * std::max(0.0, evidence.pilot.c2);
  for (const Band &band : evidence.pilot.bands) {
    const PetscReal r1 = evidence.step * band.frequency;
    if (band.amplitude == 0) continue;
    const std::array factors{slice_factors(method, r1, -r2), slice_factors(method, r1, r2)};
    for (PetscInt k = 0; k <= horizon; ++k) {
      PetscReal error = method.coarse_order == 0 && r1 >= resonance(method) ? 1 : 0;
      for (const SliceFactors &f : factors)
        error = std::max(
            error, std::abs(parareal_factor(f, method.slices, k) - parareal_factor(f, method.slices, method.slices)));
      squares[k] += std::pow(band.amplitude * error, 2);
    }
  }

  std::array<PetscReal, horizon + 1> errors{};
  PetscReal nonlinear = 1;
  for (PetscInt k = 0; k <= horizon; ++k) {
    nonlinear *= evidence.defect / (k + 1);
    errors[k] = k >= method.slices ? 0 : std::max({std::sqrt(squares[k]), nonlinear, evidence.loss});
  }
  if (getenv("DBG")) {
    printf("  Ng %d g %d q %.2e:", (int)method.coarse_steps, (int)method.coarse_order, evidence.defect);
    for (auto s : squares) printf(" %.1e", std::sqrt(s));
    puts("");
  }
  const PetscReal attainable = *std::min_element(errors.begin(), errors.end());
  const auto reached =
      std::find_if(errors.begin(), errors.end(), [&](PetscReal e) { return e <= std::max(rtol, 2 * attainable); });
  // The update of one iteration is the error of the one before.
  return {attainable, std::min<PetscInt>(method.slices, reached - errors.begin() + 1)};
}

} // namespace exparareal
