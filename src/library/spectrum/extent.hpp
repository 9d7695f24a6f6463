// How far a spectrum reaches, roughly, for the choice of a method. Collective.
#pragma once

#include "library/linear/owner.hpp"

namespace exparareal {

struct Extent {
  PetscReal radius = 0;
  PetscReal frequency =
      0; ///< the largest imaginary part of a wave: a mode that turns more than twice as fast as it decays
};

/// Of a linear action on Vecs like the solution of `ts`, from the Ritz values of one cycle of SLEPc's Arnoldi solver.
Extent estimate_extent(TS ts, const Action &action);

/// Whether an AIJ matrix of this norm is Hermitian to round-off, but for rows that hold only a real diagonal.
bool is_hermitian(Mat matrix, PetscReal norm);

/// The frequency that the entries of M^-1 J suggest, two unknowns at a time. It shows waves that a far stiffer
/// diffusion hides from a Krylov method. Both are AIJ matrices, and M may be null.
PetscReal frequency_of_pairs(Mat J, Mat M);

} // namespace exparareal
