#include "library/tune/forecast.hpp"

#include <array>
#include <cmath>

namespace exparareal {
namespace {

constexpr PetscInt horizon = 10; ///< iterations

// The weights are fitted to runs of the three equations; docs/method.md gives the comparison.
/// The linear analysis gives every mode the worse sign of r2 all the time.
constexpr PetscReal linear_weight = 0.3;
constexpr PetscReal seed_weight = 0.1;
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

/// The pilot's own errors pass for part of the solution, and a G with shorter steps makes fewer. Erring low is also the
/// mistake that a run can correct.
PetscReal discount(const Pilot &pilot, PetscReal coarse_step) {
  return pilot.step > 0 ? std::clamp(std::pow(coarse_step / pilot.step, 3), 1.0 / 30, 1.0) : 1;
}

/// The largest rate among the bands that L turns more slowly than N can, over the largest of all. In the others a mode
/// does not stay where N is strong.
PetscReal share_of_slow_bands(const std::vector<Band> &bands, PetscReal c2) {
  PetscReal slow = 0, all = 0;
  for (const Band &band : bands) {
    all = std::max(all, band.rate);
    if (band.frequency < c2) slow = std::max(slow, band.rate);
  }
  return all > 0 ? slow / all : 1;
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

  // c2 belongs to a mode that sits where N is strongest. An error that travels through the domain turns more slowly.
  ByIteration squares{}, errors{};
  for (const Band &band : bands) {
    if (band.amplitude == 0 || band.frequency > band_ratio * top) continue;
    const ByIteration error = mode_errors(method, h * band.frequency, h * std::min(c2, band.rate));
    for (PetscInt k = 0; k <= horizon; ++k) squares[k] += std::pow(band.amplitude * error[k], 2);
  }
  // That fastest mode need not be in the solution, but G's own errors put it there.
  const PetscReal seeded =
      seed_weight * evidence.defect * mode_errors(method, 0, h * c2 * share_of_slow_bands(bands, c2)).back();
  const PetscReal floor = std::max(floor_of(evidence.reach), seeded);
  const PetscReal weight = linear_weight * discount(evidence.pilot, h * method.fine_steps / method.coarse_steps);
  PetscReal nonlinear = defect_weight;
  for (PetscInt k = 0; k <= horizon; ++k) {
    nonlinear *= evidence.defect / (k + 1);
    errors[k] = k >= method.slices ? 0 : std::max({weight * std::sqrt(squares[k]), nonlinear, floor});
  }
  const PetscReal attainable = *std::min_element(errors.begin(), errors.end());
  const auto reached =
      std::find_if(errors.begin(), errors.end(), [&](PetscReal e) { return e <= std::max(rtol, 2 * attainable); });
  // The update of one iteration is the error of the one before.
  return {attainable, std::min<PetscInt>(method.slices, reached - errors.begin() + 1)};
}

} // namespace exparareal
