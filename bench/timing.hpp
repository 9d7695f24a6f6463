// What a step is timed with, and against.
#pragma once

#include "bench.hpp"

#include "base/petsc/comm.hpp"

namespace exparareal::bench {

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
Comparison compare(First &&first, Second &&second, std::size_t rounds = 15) {
  std::vector<double> firsts, seconds, ratios;
  const Stopwatch watch;
  while (ratios.size() < rounds || on_any_rank(PETSC_COMM_WORLD, watch.seconds() < 3)) {
    firsts.push_back(first());
    seconds.push_back(second());
    ratios.push_back(firsts.back() / seconds.back());
  }
  return {median(firsts), median(seconds), median(ratios)};
}

/// A step on rank 0 alone, and on all ranks.
inline Comparison compare_ranks(Model &alone, Model &shared, std::size_t rounds = 15) {
  const StepTimer one(alone), all(shared);
  const auto on_one_rank = [&] {
    const double seconds = rank_in(PETSC_COMM_WORLD) == 0 ? one.seconds() : 0;
    quiet_barrier();
    return seconds;
  };
  return compare(
      on_one_rank, [&] { return all.seconds(); }, rounds);
}

} // namespace exparareal::bench
