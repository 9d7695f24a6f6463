// -analyze, and the analysis that a solve stores. Collective, but for write_analysis(), which is rank 0's.
#pragma once

#include "app/simulation.hpp"
#include "io/hdf5.hpp"

#include <exparareal/analysis.h>

namespace exparareal {

struct Analysis {
  std::vector<TSPararealAnalysis> rows; ///< by N_g
  std::size_t in_use;
};

/// The state by mode, on rank 0.
struct Spectrum {
  std::vector<std::int64_t> first_index, second_index;
  std::vector<double> frequencies, coefficients;
};

void run_analysis(Simulation &simulation);

/// Lets the solver choose what is left open. Returns the analysis if there is a file to store it in, and it costs no
/// further pilot run.
std::optional<TSPararealAnalysis> prepare_solve(Simulation &simulation);

Spectrum gather_spectrum(const Simulation &simulation);
void write_analysis(Hdf5Writer &file, const Analysis &analysis, const Spectrum &spectrum);

} // namespace exparareal
