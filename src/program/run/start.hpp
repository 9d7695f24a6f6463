// The initial state, and how much of the initial data the grid loses.
#pragma once

#include "program/config/config.hpp"
#include "program/problems/model.hpp"

namespace exparareal {

struct Start {
  std::string hash;                     ///< of the -initial field, on rank 0
  std::optional<std::string> objection; ///< on rank 0
  /// For each axis, how far the state is from the data, over their largest value. Data from a file have one for all.
  std::vector<double> losses;

  double loss() const { return *std::max_element(losses.begin(), losses.end()); }
};

/// Collective. Adds to `notes` on rank 0. Throws InputError on every rank.
Start set_initial_state(const Config &config, Model &model, MPI_Comm time, std::vector<std::string> &notes);

} // namespace exparareal
