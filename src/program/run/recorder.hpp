#pragma once

#include "program/run/record.hpp"
#include "program/run/simulation.hpp"

#include <exparareal/analysis.h>

namespace exparareal {

/// Watches a solve from time rank 0, and keeps snapshots, observables and the history of the iteration.
class Recorder {
public:
  explicit Recorder(Simulation &simulation);
  Recorder(const Recorder &) = delete;
  Recorder &operator=(const Recorder &) = delete;

  /// Goes on from the record of a checkpoint. Collective.
  void resume(Record saved);
  /// Takes in the final state. Collective.
  void finish();

  Record record;
  std::optional<TSPararealAnalysis> analysis; ///< made before the solve; every rank knows whether there is one

private:
  void observe(PetscInt step, PetscReal t, Vec y);
  void sample_observables(PetscReal t, Vec y);
  void take_snapshots(PetscReal t, PetscReal until, Vec y);
  Vec advanced(PetscReal from, PetscReal to, Vec y);
  void note_iteration(PetscInt iteration, PetscReal update, PetscReal t, Vec y);

  Simulation &simulation_;
  const Config &config_;
  PetscInt snapshots_taken_ = 0, stride_;
  bool has_observables_, printed_heading_ = false;
  Handle<Vec> side_state_;
  Handle<TS> side_solver_;
};

} // namespace exparareal
