#include "library/eadams/controller.hpp"

#include <algorithm>

namespace exparareal {
namespace {

/// The passes over the history cost about as much as an evaluation of N by FFTs. Counting them, and not timing them,
/// keeps the steps the same from run to run.
constexpr double overhead = 1;
/// What a change of the step, and one of the method, must gain.
constexpr double least_growth = 1.2, least_gain = 1.02;
/// A faster growth would leave few slopes far enough apart.
constexpr double most_growth = 2;
/// The estimate, in tolerances, at which methods are compared.
constexpr double aim = 0.4;
/// The steps between surveys that change nothing double up to this many times the order.
constexpr int longest_wait = 4;

} // namespace

double rung_below(double h) {
  int exponent = 0;
  const double mantissa = std::frexp(h, &exponent);
  return std::ldexp(std::floor(8 * mantissa) / 8, exponent);
}

bool Controller::accept(double error) {
  rejections_ = 0, surveyed_ = false;
  estimate_ = error, worst_ = std::max(worst_, error);
  return ++held_ >= wait_;
}

bool Controller::wants_coupling(const AdamsChoices &given) const {
  return given.evaluations != 2 && (evaluations == 2 || surveys_since_coupling_ >= 3);
}

// With one evaluation, the predicted states follow an Adams-Bashforth method, which has a root at -1 where the coupling
// is 2^(1 - order). At low orders, the error that the coupling adds becomes the larger one before that.
double Controller::stable_step(int at_order, int with_evaluations) const {
  if (with_evaluations == 2 || coupling_rate_ == 0) return HUGE_VAL;
  return std::min(0.35 * std::ldexp(1.0, 1 - at_order), 0.005) / coupling_rate_;
}

// The neighbours, and now and then the best order for the other number of evaluations, which may be far away.
bool Controller::wants_order(const AdamsChoices &given, double h, int other) const {
  if (given.order || other == order) return false;
  if (std::abs(other - order) == 1) return true;
  if (given.evaluations || surveys_since_coupling_ > 0) return false;
  if (evaluations == 1) return other == std::min(order + 4, max_adams_order);
  const double even_cost = h * (1 + overhead) / (2 + overhead);
  return other < order && stable_step(other, 1) > even_cost && stable_step(other + 1, 1) <= even_cost;
}

void Controller::choose(const AdamsChoices &given, double h, const Survey &survey) {
  // The worst step since the last survey stands for the next ones, at each order.
  const double margin = estimate_ > 0 ? worst_ / estimate_ : 1;
  const int old_order = order, old_evaluations = evaluations;
  double best = 0;
  const auto consider = [&](int candidate, double error) {
    for (const int count : {old_evaluations, 3 - old_evaluations}) {
      const double accurate = h * std::pow(aim / std::max(error, 1e-30), 1.0 / candidate);
      const double progress = std::min({accurate, stable_step(candidate, count), 4 * h}) / (count + overhead);
      if (count == given.evaluations.value_or(count) && progress > least_gain * best)
        best = progress, order = candidate, evaluations = count, estimate_ = error;
    }
  };
  consider(old_order, worst_);
  for (int other = 2; other <= max_adams_order; ++other)
    if (survey[other] >= 0 && margin * survey[other] <= 1) consider(other, margin * survey[other]);
  if (given.order) order = std::min(*given.order, old_order + 1), estimate_ = worst_;
  climbing_ = wait_ == 1 && (order > old_order || (order < given.order.value_or(max_adams_order) &&
                                                   survey[order + 1] < 0 && order == old_order));
  changed_ = order != old_order || evaluations != old_evaluations;
  surveyed_ = true, ++surveys_since_coupling_;
}

void Controller::reject(double error) {
  ++rejections_, surveyed_ = false;
  estimate_ = error;
}

// The adaptor proposes safety h / estimate^(1 / order).
bool Controller::keeps_step(double safety) const {
  double limit = 1;
  for (int i = 0; i < order; ++i) limit *= safety;
  return !surveyed_ && rejections_ == 0 && estimate_ * estimate_ < limit;
}

double Controller::next_step(double h, double proposal, double safety, bool at_limit) {
  double next = h;
  if (rejections_ > 0) {
    next = rung_below(std::min(proposal, 0.8 * h));
    // At order 2 the estimate can be trusted beyond the adaptor's clip. If that fails too, N has a jump, at which the
    // error is proportional to h.
    if (rejections_ >= 3)
      next = std::min(next, rung_below(0.5 * h / estimate_)), order = 2, wait_ = 1;
    else if (order == 2)
      next = std::min(next, rung_below(safety * h / std::sqrt(estimate_)));
  } else {
    const double wanted = std::min({proposal, most_growth * h, surveyed_ ? stable_step(order, evaluations) : HUGE_VAL});
    if (wanted < std::sqrt(safety) * h || (surveyed_ && wanted >= least_growth * h)) next = rung_below(wanted);
    if (surveyed_ && at_limit && wanted == proposal) next = proposal;
    const bool starting = wait_ == 1 && (climbing_ || next >= 1.5 * h);
    if (surveyed_ && !starting) wait_ = changed_ ? order : std::clamp(2 * wait_, order, longest_wait * order);
  }
  if (next != h) wait_ = std::min(wait_, order);
  if (surveyed_ || next != h) held_ = 0, worst_ = 0;
  return next;
}

} // namespace exparareal
