// The cost of one ERK4 step: against the FFTs that it cannot avoid, against a larger grid, and against more ranks.
#include "bench.hpp"

#include "base/petsc/comm.hpp"
#include "base/support/format.hpp"

#include <cmath>

namespace exparareal::bench {
namespace {

/// Four forward and four backward FFTW_MEASURE transforms of the full grid, out of place: complex for a complex
/// field, real for a real one.
class Baseline {
public:
  explicit Baseline(const Model &model) {
    const FieldShape shape = model.equation.field_shape(model.axes);
    const std::vector<int> extents(shape.extents.begin(), shape.extents.end());
    const auto rank = static_cast<int>(extents.size());
    field_.resize(shape.doubles());
    modes_.resize(shape.complex ? shape.points() : shape.points() / extents.back() * (extents.back() / 2 + 1));
    auto *modes = reinterpret_cast<fftw_complex *>(modes_.data());
    if (shape.complex) {
      auto *field = reinterpret_cast<fftw_complex *>(field_.data());
      forward_.reset(fftw_plan_dft(rank, extents.data(), field, modes, FFTW_FORWARD, FFTW_MEASURE));
      backward_.reset(fftw_plan_dft(rank, extents.data(), modes, field, FFTW_BACKWARD, FFTW_MEASURE));
    } else {
      forward_.reset(fftw_plan_dft_r2c(rank, extents.data(), field_.data(), modes, FFTW_MEASURE));
      backward_.reset(fftw_plan_dft_c2r(rank, extents.data(), modes, field_.data(), FFTW_MEASURE));
    }
    // Zeros cost as much as other normal numbers, and do not overflow under unnormalised transforms.
    std::fill(field_.begin(), field_.end(), 0);
  }

  double seconds(PetscInt repeats) const {
    const Stopwatch watch;
    for (PetscInt i = 0; i < 4 * repeats; ++i) {
      fftw_execute(forward_.get());
      fftw_execute(backward_.get());
    }
    return watch.seconds() / repeats;
  }

private:
  Buffer<double> field_;
  Buffer<Complex> modes_;
  std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)> forward_{nullptr, fftw_destroy_plan},
      backward_{nullptr, fftw_destroy_plan};
};

/// Times enough steps to fill about 5 ms, and at least four.
class StepTimer {
public:
  explicit StepTimer(Model &model) : model_(model), initial_(copy_of(model.state)) {
    time_steps(model_, initial_, 1);
    const double each = reduce_all(comm_of(initial_.get()), time_steps(model_, initial_, 2) / 2, MPI_MAX);
    count = static_cast<PetscInt>(std::max(4.0, 0.005 / each));
  }
  double seconds() const { return time_steps(model_, initial_, count) / count; }

  PetscInt count;

private:
  Model &model_;
  Handle<Vec> initial_;
};

struct Comparison {
  double first, second, ratio;
};

/// The medians of two timings taken in turn, and of their ratio. Many short rounds meet the same noise on both sides.
/// Collective.
template <class First, class Second>
Comparison compare(First &&first, Second &&second) {
  std::vector<double> firsts, seconds, ratios;
  const Stopwatch watch;
  while (ratios.size() < 15 || on_any_rank(PETSC_COMM_WORLD, watch.seconds() < 3)) {
    firsts.push_back(first());
    seconds.push_back(second());
    ratios.push_back(firsts.back() / seconds.back());
  }
  return {median(firsts), median(seconds), median(ratios)};
}

} // namespace

void steps(const Planner &planner) {
  print(format("%-18s %14s %14s %10s", "one ERK4 step", "step (us)", "baseline (us)", "baselines"));
  for (const std::string &name : chosen_problems({"nls", "kp", "vp"})) {
    const auto model = paper_model(name, PETSC_COMM_SELF, planner);
    const Baseline baseline(*model);
    const StepTimer timer(*model);
    const auto result = compare([&] { return timer.seconds(); }, [&] { return baseline.seconds(timer.count); });
    print(format("%-18s %14.2f %14.2f %10.2f", label(*model).c_str(), 1e6 * result.first, 1e6 * result.second,
                 result.ratio));
  }
}

void space(const Planner &planner) {
  const int ranks = size_of(PETSC_COMM_WORLD);
  print(format("%-18s %14s %11d ranks %9s", "one ERK4 step (ms)", "1 rank", ranks, "speed-up"));
  for (const std::string &name : chosen_problems({"kp", "vp"})) {
    const auto alone = paper_model(name, PETSC_COMM_SELF, planner),
               shared = paper_model(name, PETSC_COMM_WORLD, planner);
    const StepTimer one(*alone), all(*shared);
    const auto on_one_rank = [&] {
      const double seconds = rank_in(PETSC_COMM_WORLD) == 0 ? one.seconds() : 0;
      quiet_barrier();
      return seconds;
    };
    const auto result = compare(on_one_rank, [&] { return all.seconds(); });
    print(format("%-18s %14.2f %17.2f %9.2f", label(*alone).c_str(), 1e3 * result.first, 1e3 * result.second,
                 result.ratio));
  }
}

void grid_scaling(const Planner &planner) {
  print(format("%-18s %-18s %8s %8s %8s", "one ERK4 step", "larger grid", "points", "n log n", "time"));
  for (const std::string &name : chosen_problems({"nls", "kp", "vp"})) {
    const auto usual = paper_model(name, PETSC_COMM_SELF, planner);
    Discretization setup{PETSC_COMM_SELF, usual->axes, "", &planner};
    if (!usual->equation.variants.empty()) setup.variant = usual->equation.variants.front();
    // The same spacing keeps the same step stable.
    for (Axis &axis : setup.axes) {
      const double factor = setup.axes.size() == 1 ? 10 : axis.name == "x" ? 5 : 2;
      axis.points = static_cast<PetscInt>(factor * axis.points), axis.length *= axis.name == "x" ? factor : 1;
    }
    Model large(usual->equation, setup);
    large.set_paper_state();
    const StepTimer small_timer(*usual), large_timer(large);
    const auto result = compare([&] { return large_timer.seconds(); }, [&] { return small_timer.seconds(); });
    const auto n = static_cast<double>(usual->equation.field_shape(usual->axes).points());
    print(format("%-18s %-18s %8.1f %8.1f %8.1f", label(*usual).c_str(), label(large).c_str(), 10.0,
                 10 * std::log(10 * n) / std::log(n), result.ratio));
  }
}

} // namespace exparareal::bench
