// The initial state, and how much of the initial data the grid loses.
#pragma once

#include "program/config/config.hpp"
#include "program/problems/model.hpp"

namespace exparareal {

/// On rank 0.
struct Start {
  std::string hash; ///< of the -initial field
  double loss = 0;  ///< the largest difference between the state and the data, over the largest value of the data
  std::optional<std::string> objection;
};

/// Collective. Throws InputError on every rank.
Start set_initial_state(const Config &config, Model &model, MPI_Comm time);

} // namespace exparareal
