// The attributes of /analysis, which results and checkpoints share.
#pragma once

#include "io/hdf5.hpp"

#include <exparareal/analysis.h>

#include <optional>

namespace exparareal {

void write_analysis_attributes(Hdf5Writer &file, TSPararealAnalysis analysis);

/// What those attributes hold, if the file has them. Other members are 0.
std::optional<TSPararealAnalysis> read_analysis_attributes(const Hdf5Reader &file);

} // namespace exparareal
