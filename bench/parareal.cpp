// What Parareal adds to its propagators, and what more ranks and more slices do to it, on NLS.
#include "bench.hpp"

#include "base/petsc/comm.hpp"
#include "base/support/format.hpp"

#include <exparareal/exparareal.h>

namespace exparareal::bench {
namespace {

constexpr int rounds = 7;
constexpr PetscInt paper_slices = 2048, fine_steps = 32;

/// The paper's NLS set-up with a fixed number of iterations. More slices lengthen the interval.
class Run {
public:
  Run(const Planner &planner, MPI_Comm time, PetscInt slices, PetscInt iterations)
      : model_(paper_model("nls", PETSC_COMM_SELF, planner)), initial_(copy_of(model_->state)) {
    TS ts = model_->ts;
    check(TSSetType(ts, TSPARAREAL));
    check(TSPararealSetTimeCommunicator(ts, time));
    check(TSPararealSetSlices(ts, slices));
    check(TSPararealSetTolerances(ts, 0, iterations));
    check(TSPararealSetMonitor(ts, note_time, this));
    check(TSSetMaxSteps(ts, slices * fine_steps));
    check(TSSetTimeStep(ts, model_->equation.final_time / model_->equation.steps));
    model_->use_physical_norm(ts);
  }

  double seconds() {
    check(VecCopy(initial_, model_->state));
    check(TSSetTime(model_->ts, 0));
    check(TSSetStepNumber(model_->ts, 0));
    sweep_ends.clear();
    watch_ = {};
    check(TSSolve(model_->ts, model_->state));
    return watch_.seconds();
  }

  std::vector<double> sweep_ends;

private:
  static PetscErrorCode note_time(TS, PetscInt, PetscReal, PetscReal, Vec, void *context) {
    auto &run = *static_cast<Run *>(context);
    run.sweep_ends.push_back(run.watch_.seconds());
    return success;
  }

  std::unique_ptr<Model> model_;
  Handle<Vec> initial_;
  Stopwatch watch_;
};

void overhead(const Planner &planner) {
  Run run(planner, PETSC_COMM_SELF, paper_slices, 1);
  const auto fine = paper_model("nls", PETSC_COMM_SELF, planner), coarse = paper_model("nls", PETSC_COMM_SELF, planner);
  const Handle<Vec> initial = copy_of(fine->state);
  check(TSERKSetOrder(coarse->ts, 3));
  std::vector<double> iterations, steps, ratios;
  for (int round = 0; round < rounds && rank_in(PETSC_COMM_WORLD) == 0; ++round) {
    run.seconds();
    iterations.push_back(run.sweep_ends[1] - run.sweep_ends[0]);
    steps.push_back(time_steps(*fine, initial, paper_slices * fine_steps) + time_steps(*coarse, initial, paper_slices));
    ratios.push_back(iterations.back() / steps.back());
  }
  quiet_barrier();
  print(format("one iteration on one rank %.3f s, its F and G steps alone %.3f s: ratio %.3f", median(iterations),
               median(steps), median(ratios)));
}

void speedup(const Planner &planner) {
  constexpr PetscInt iterations = 4;
  Run one(planner, PETSC_COMM_SELF, paper_slices, iterations), all(planner, PETSC_COMM_WORLD, paper_slices, iterations);
  std::vector<double> alone, together, ratios;
  for (int round = 0; round < rounds; ++round) {
    alone.push_back(rank_in(PETSC_COMM_WORLD) == 0 ? one.seconds() : 0);
    quiet_barrier();
    together.push_back(all.seconds());
    ratios.push_back(alone.back() / together.back());
  }
  print(format("%d iterations on one rank %.3f s, on %d ranks %.3f s: speed-up %.2f", static_cast<int>(iterations),
               median(alone), size_of(PETSC_COMM_WORLD), median(together), median(ratios)));
}

} // namespace

void parareal(const Planner &planner) {
  overhead(planner);
  if (size_of(PETSC_COMM_WORLD) > 1) speedup(planner);
}

void scaling(const Planner &planner) {
  grid_scaling(planner);
  Run usual(planner, PETSC_COMM_SELF, paper_slices, 1), many(planner, PETSC_COMM_SELF, 10 * paper_slices, 1);
  const double before = usual.seconds(), large = many.seconds(), after = usual.seconds();
  print(format("Parareal on nls with 10 times the slices: %.1f times the time", 2 * large / (before + after)));
}

} // namespace exparareal::bench
