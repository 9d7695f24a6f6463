#include "tune/forecast.hpp"

#include <array>
#include <cmath>

namespace exparareal {
namespace {

constexpr PetscInt horizon = 10; ///< iterations

// The weights are fitted to runs of the three equations; docs/method.md gives the comparison.
/// The linear analysis gives every mode the worst r2 all the time, and so overstates a stall about tenfold or more.
/// Erring low is also the cheaper mistake: it costs a few iterations, where too large an N_g costs a share of the run.
constexpr PetscReal linear_weight = 0.1;
/// An unstable flow magnifies the errors that G makes early.
constexpr PetscReal defect_weight = 30;
/// The pilot damps the highest modes, and so sees too little of what a small space lacks.
constexpr PetscReal loss_weight = 15;

/// From the middle of a band to its edge.
const PetscReal band_ratio = std::exp2(0.125);

/// A splitting is exact on the Dahlquist equation, but N makes a mode grow that turns by pi in a step, however small.
PetscReal resonance(const PararealMethod &method) { return PETSC_PI * method.coarse_steps / method.fine_steps; }

} // namespace

PetscReal frequency_limit(const PararealMethod &method, PetscReal r2_max) {
  return method.coarse_order == 0 ? resonance(method) : convergence_limit(method, r2_max);
}

PetscReal floor_of(const Reach &reach) { return loss_weight * reach.loss; }

Forecast forecast(const PararealMethod &method, const Evidence &evidence, PetscReal rtol) {
  std::array<PetscReal, horizon + 1> squares{};
  if (method.coarse_order == 0 && evidence.step * evidence.reach.frequency >= resonance(method)) return {1, horizon};
  const PetscReal floor = floor_of(evidence.reach);
  const PetscReal r2 = evidence.step * std::max(0.0, evidence.pilot.c2);
  for (const Band &band : evidence.pilot.bands) {
    if (band.amplitude == 0 || band.frequency > band_ratio * evidence.reach.frequency) continue;
    std::array<PetscReal, horizon + 1> worst{};
    for (const PetscReal sign : {-1, 1}) {
      const SliceFactors factors = slice_factors(method, evidence.step * band.frequency, sign * r2);
      const std::complex<double> converged = parareal_factor(factors, method.slices, method.slices);
      for (PetscInt k = 0; k <= horizon; ++k)
        worst[k] = std::max(worst[k], std::abs(parareal_factor(factors, method.slices, k) - converged));
    }
    for (PetscInt k = 0; k <= horizon; ++k) squares[k] += std::pow(band.amplitude * worst[k], 2);
  }

  std::array<PetscReal, horizon + 1> errors{};
  PetscReal nonlinear = defect_weight;
  for (PetscInt k = 0; k <= horizon; ++k) {
    nonlinear *= evidence.defect / (k + 1);
    errors[k] = k >= method.slices ? 0 : std::max({linear_weight * std::sqrt(squares[k]), nonlinear, floor});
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
