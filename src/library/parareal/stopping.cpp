#include "library/parareal/stopping.hpp"

#include <cmath>

namespace exparareal {
namespace {

/// Updates this small are round-off, whose ups and downs are no sign of instability.
constexpr PetscReal noise = 1e4 * PETSC_MACHINE_EPSILON;

/// The update must halve within `patience` iterations. If instead it has risen in each of the last two and is several
/// times the least one, the iteration grows.
TSPararealConvergedReason judge_trend(const std::vector<PetscReal> &updates, std::size_t patience) {
  if (patience == 0 || updates.size() <= patience) return TS_PARAREAL_ITERATING;
  const auto recent = updates.end() - static_cast<std::ptrdiff_t>(patience);
  const PetscReal before = *std::min_element(updates.begin(), recent);
  const PetscReal since = *std::min_element(recent, updates.end());
  if (since < before / 2) return TS_PARAREAL_ITERATING;
  const bool rising = std::is_sorted(updates.end() - std::min<std::ptrdiff_t>(3, std::ssize(updates)), updates.end());
  const bool grows = rising && updates.back() > std::max(4 * std::min(before, since), noise);
  return grows ? TS_PARAREAL_DIVERGED_GROWTH : TS_PARAREAL_DIVERGED_STALL;
}

/// At the rate q, the error that remains is q / (1 - q) updates. A solver that chooses N_g itself answers for the
/// error, so it does not accept an update that has only crept below the tolerance.
bool has_crept(const std::vector<PetscReal> &updates, PetscReal rtol) {
  if (updates.back() <= rtol / 4) return false;
  // An attempt that goes on from earlier iterates has no rate yet.
  if (updates.size() < 2) return true;
  const PetscReal rate = updates.back() / updates[updates.size() - 2];
  return updates.back() * rate > 2 * rtol * (1 - rate);
}

} // namespace

TSPararealConvergedReason judge_last_sweep(const Progress &progress, const Settings &settings) {
  const Sweep &last = progress.history.back();
  const bool out_of_iterations = progress.iterations_in_window() >= settings.max_iterations;
  if (!std::isfinite(last.update)) return TS_PARAREAL_DIVERGED_NONFINITE;
  if (last.number == progress.plan.timeline.slices_in(last.window)) return TS_PARAREAL_CONVERGED_EXACT;
  if (settings.rtol == 0) return out_of_iterations ? TS_PARAREAL_CONVERGED_ITS : TS_PARAREAL_ITERATING;
  if (last.number > 0 && last.update <= settings.rtol &&
      !(settings.owns_coarse_steps() && has_crept(progress.updates(), settings.rtol)))
    return TS_PARAREAL_CONVERGED_RTOL;
  if (const auto trend = judge_trend(progress.updates(), settings.stall_iterations)) return trend;
  return out_of_iterations ? TS_PARAREAL_DIVERGED_ITS : TS_PARAREAL_ITERATING;
}

PetscReal expected_iterations(const Progress &progress, const Settings &settings) {
  const PetscReal most = std::min(settings.max_iterations, progress.plan.timeline.slices_in(progress.position.window));
  if (settings.rtol == 0) return most;
  const std::vector<PetscReal> updates = progress.updates();
  const std::size_t n = updates.size();
  // Until there are two updates, assume two digits an iteration.
  const PetscReal rate = n < 2 ? 0.01 : std::clamp(updates[n - 1] / updates[n - 2], 1e-6, 0.5);
  const PetscReal left = std::ceil(std::log(settings.rtol / (n ? updates.back() : 10)) / std::log(rate));
  return std::min(most, progress.iterations_in_window() + std::max(1.0, left));
}

} // namespace exparareal
