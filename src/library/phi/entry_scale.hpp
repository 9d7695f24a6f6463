#pragma once

#include "library/phi/generator.hpp"

namespace exparareal {

/// The size of a state at and around each entry. A norm says nothing of a field that lies far below the others, as a
/// trace species or the seed of an instability does. All calls are collective.
class EntryScale {
public:
  explicit EntryScale(Vec model) : sizes_(duplicate(model)) { check(VecZeroEntries(sizes_)); }

  /// The generator must outlive the use of this state.
  void set_state(const Generator &generator, Vec y);
  /// Whether each entry of the error is at most `tolerance` times the state around it, or the result at it.
  bool bears(Vec error, Vec result, PetscReal tolerance);

  std::vector<Rows::Lone> exempt; ///< entries that the caller computes by itself, in order

private:
  bool bears_as_it_is(Vec error, Vec result, PetscReal tolerance) const;
  void spread();

  const Generator *unspread_ = nullptr; ///< until spread()
  Handle<Vec> sizes_, noise_, signed_, neighbours_;
};

} // namespace exparareal
