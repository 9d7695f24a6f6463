#include "library/phi/entry_scale.hpp"

namespace exparareal {
namespace {

/// Within a factor of 1.5 of the modulus, with no square to underflow.
PetscReal magnitude(PetscScalar value) { return std::abs(PetscRealPart(value)) + std::abs(PetscImaginaryPart(value)); }

} // namespace

void EntryScale::set_state(const Generator &generator, Vec y) {
  check(VecCopy(y, sizes_));
  unspread_ = &generator;
}

bool EntryScale::bears(Vec error, Vec result, PetscReal tolerance) {
  if (bears_as_it_is(error, result, tolerance)) return true;
  return unspread_ && (spread(), bears_as_it_is(error, result, tolerance));
}

bool EntryScale::bears_as_it_is(Vec error, Vec result, PetscReal tolerance) const {
  const ReadEntries errors(error), results(result), sizes(sizes_);
  std::size_t i = 0;
  const std::size_t n = local_size(error);
  for (auto next = exempt.begin(); i < n; ++i) {
    if (next != exempt.end() && next->index == i)
      ++next;
    else if (!(magnitude(errors[i]) <= tolerance * (magnitude(sizes[i]) + magnitude(results[i]))))
      break;
  }
  return !on_any_rank(comm_of(error), i < n);
}

// An entry that passes through 0 is known no better than those that L couples it to. Random weights keep their terms
// from cancelling.
void EntryScale::spread() {
  const Generator &generator = *std::exchange(unspread_, nullptr);
  if (!(generator.radius() > 0)) return;
  if (!noise_) noise_ = noise_from(-0.5, sizes_), signed_ = duplicate(sizes_), neighbours_ = duplicate(sizes_);
  check(VecPointwiseMult(signed_, sizes_, noise_));
  generator.apply(signed_, neighbours_);
  const PetscReal weight = 4 / generator.radius();
  const ReadEntries neighbours(neighbours_);
  const UpdateEntries sizes(sizes_);
  for (std::size_t i = 0, n = local_size(sizes_); i < n; ++i)
    sizes[i] = magnitude(sizes[i]) + weight * magnitude(neighbours[i]);
}

} // namespace exparareal
