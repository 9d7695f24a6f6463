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

using ByIteration = std::array<PetscReal, horizon + 1>;

/// The error of a mode of size 1, at the worse of +-r2.
ByIteration mode_errors(const PararealMethod &method, PetscReal r1, PetscReal r2) {
  ByIteration worst{};
  for (const PetscReal sign : {-1, 1}) {
    const SliceFactors factors = slice_factors(method, r1, sign * r2);
    const std::complex<double> converged = parareal_factor(factors, method.slices, method.slices);
    for (PetscInt k = 0; k <= horizon; ++k)
      worst[k] = std::max(worst[k], std::abs(parareal_factor(factors, method.slices, k) - converged));
  }
  return worst;
}

} // namespace

PetscReal frequency_limit(const PararealMethod &method, PetscReal r2_max) {
  return method.coarse_order == 0 ? resonance(method) : convergence_limit(method, r2_max);
}

PetscReal floor_of(const Reach &reach) { return loss_weight * reach.loss; }

Forecast forecast(const PararealMethod &method, const Evidence &evidence, PetscReal rtol) {
  const std::vector<Band> &bands = evidence.pilot.bands;
  const PetscReal h = evidence.step, c2 = std::max(0.0, evidence.pilot.c2);
  const PetscReal top = bands.empty() ? 0 : std::min(evidence.reach.frequency, band_ratio * bands[0].frequency);
  if (method.coarse_order == 0 && h * top >= resonance(method)) return {1, horizon};

  // c2 belongs to the mode that N turns fastest. The bands that hold most of the solution are often far slower.
  ByIteration squares{}, errors{};
  for (const Band &band : bands) {
    if (band.amplitude == 0 || band.frequency > band_ratio * top) continue;
    const ByIteration error = mode_errors(method, h * band.frequency, h * std::min(c2, band.rate));
    for (PetscInt k = 0; k <= horizon; ++k) squares[k] += std::pow(band.amplitude * error[k], 2);
  }
  // That fastest mode need not be in the solution, but G's own errors put it there.
  const PetscReal seeded = linear_weight * evidence.defect * mode_errors(method, 0, h * c2).back();
  const PetscReal floor = std::max(floor_of(evidence.reach), seeded);
  PetscReal nonlinear = defect_weight;
  for (PetscInt k = 0; k <= horizon; ++k) {
    nonlinear *= evidence.defect / (k + 1);
    errors[k] = k >= method.slices ? 0 : std::max({linear_weight * std::sqrt(squares[k]), nonlinear, floor});
  }
  const PetscReal attainable = *std::min_element(errors.begin(), errors.end());
  const auto reached =
      std::find_if(errors.begin(), errors.end(), [&](PetscReal e) { return e <= std::max(rtol, 2 * attainable); });
  // The update of one iteration is the error of the one before.
  return {attainable, std::min<PetscInt>(method.slices, reached - errors.begin() + 1)};
}

} // namespace exparareal
