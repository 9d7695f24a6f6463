#pragma once

#include <string>

namespace exparareal {

/// Whether the PETSc that the library is linked to is the one that the program has started.
bool petsc_is_running();

/// How the running PETSc differs from the one that the library was built with; empty if it does not.
std::string host_mismatch();

} // namespace exparareal
