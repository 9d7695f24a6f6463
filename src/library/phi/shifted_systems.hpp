#pragma once

#include "library/linear/system.hpp"
#include "library/phi/generator.hpp"

#include <list>

namespace exparareal {

/// Products with (1 - pole L)^-1, which is (M - pole J)^-1 M. The last few factorisations are kept. Collective.
class ShiftedSystems {
public:
  explicit ShiftedSystems(Owner owner) : owner_(std::move(owner)) {}

  void prepare(const Generator &generator);
  /// Returns false if the system is singular.
  bool select(PetscReal pole);
  /// With `refines`, a second solve removes the error that the factorisation has in common for all right sides.
  void solve(Vec x, bool refines, Vec result);
  void view(PetscViewer viewer) const;

private:
  struct Shifted {
    PetscReal pole; ///< 0 once it is out of date
    bool regular;
    LinearSystem system;
  };
  Handle<Mat> matrix_for(PetscReal pole) const;

  Owner owner_;
  const Generator *generator_ = nullptr;
  std::list<Shifted> kept_; ///< the selected one first
  Handle<Vec> right_side_, work_;
  long factorizations_ = 0, solves_ = 0;
};

} // namespace exparareal
