#pragma once

#include "base/petsc/handle.hpp"

#include <petscts.h>

namespace exparareal {

/// L of a program whose IFunction is y' - L y + f(t), or null if it has no IFunction. Any other IFunction is an error
/// that names the condition it fails. Collective.
Handle<Mat> infer_linear_part(TS ts);

} // namespace exparareal
