#pragma once

#include <petscsys.h>

#include <numbers>
#include <string>

namespace exparareal {

/// One periodic direction of a grid.
struct Axis {
  std::string name;
  PetscInt points;
  PetscReal length;
  bool centred; ///< on 0; otherwise the axis starts there

  PetscReal coordinate(PetscInt j) const { return length * (static_cast<PetscReal>(j) / points - (centred ? 0.5 : 0)); }
  PetscReal wavenumber(PetscInt mode) const { return 2 * std::numbers::pi * mode / length; }

  /// Dealiasing keeps the modes with 3|m| < n.
  PetscInt top_mode() const { return (points - 1) / 3; }
  PetscInt kept_modes() const { return 2 * top_mode() + 1; }
  /// Kept modes are stored in FFT order: 0, 1, ..., top, -top, ..., -1.
  PetscInt mode_at(PetscInt index) const { return index <= top_mode() ? index : index - kept_modes(); }
};

} // namespace exparareal
