// Vecs: creation, and their local entries for the length of a scope.
#pragma once

#include "base/petsc/comm.hpp"
#include "base/petsc/handle.hpp"
#include "base/support/mix.hpp"
#include "base/support/pack.hpp"

#include <petscvec.h>

#include <algorithm>
#include <complex>
#include <type_traits>

namespace exparareal {

static_assert(std::is_same_v<PetscReal, double>, "exparareal needs PETSc in double precision");

inline constexpr bool complex_scalars = !std::is_same_v<PetscScalar, PetscReal>;
inline constexpr std::size_t reals_per_scalar = complex_scalars ? 2 : 1;

/// The entrywise product of two packs of PetscScalar.
inline simd::Pack scalar_product(simd::Pack a, simd::Pack b) {
  return complex_scalars ? simd::complex_product(a, b) : a * b;
}

/// One real for each scalar of a pack.
template <class Cursor>
simd::Pack load_reals(Cursor at, const PetscReal *reals) {
  return complex_scalars ? at.load_twice(reals) : at.load(reals);
}

/// With real scalars, the real part.
inline PetscScalar to_scalar(std::complex<double> value) { return *reinterpret_cast<PetscScalar *>(&value); }

inline Handle<Vec> duplicate(Vec model) {
  Handle<Vec> vec;
  check(VecDuplicate(model, vec.out()));
  return vec;
}

inline Handle<Vec> copy_of(Vec original) {
  Handle<Vec> vec = duplicate(original);
  check(VecCopy(original, vec));
  return vec;
}

/// A standard Vec with `local` entries on this rank. Collective.
inline Handle<Vec> create_vec(MPI_Comm comm, PetscInt local) {
  Handle<Vec> vec;
  check(VecCreate(comm, vec.out()));
  check(VecSetSizes(vec, local, PETSC_DETERMINE));
  check(VecSetType(vec, VECSTANDARD));
  return vec;
}

inline std::size_t local_size(Vec vec) {
  PetscInt size = 0;
  check(VecGetLocalSize(vec, &size));
  return size;
}

inline std::size_t local_reals(Vec vec) { return reals_per_scalar * local_size(vec); }

inline PetscInt global_size(Vec vec) {
  PetscInt size = 0;
  check(VecGetSize(vec, &size));
  return size;
}

/// Seeded random entries with the mean 0.
inline Handle<Vec> white_noise(Vec model) {
  Handle<Vec> vec = duplicate(model);
  PetscScalar sum = 0;
  check(VecSetRandom(vec, nullptr));
  check(VecSum(vec, &sum));
  check(VecShift(vec, -sum / static_cast<PetscReal>(global_size(vec))));
  return vec;
}

/// Entries that look random, from `least` to 1 above it, and that do not depend on the ranks. It costs one pass.
inline Handle<Vec> noise_from(PetscReal least, Vec model) {
  Handle<Vec> vec = duplicate(model);
  PetscInt begin = 0, end = 0;
  PetscScalar *entries = nullptr;
  check(VecGetOwnershipRange(vec, &begin, &end));
  check(VecGetArrayWrite(vec, &entries));
  for (PetscInt i = begin; i < end; ++i) {
    const std::uint64_t bits = mixed((i + 1) * golden_step);
    entries[i - begin] = to_scalar({least + 0x1p-32 * (bits >> 32), 0x1p-32 * (bits & 0xffffffff) - 0.5});
  }
  check(VecRestoreArrayWrite(vec, &entries));
  return vec;
}

/// The 2-norm. Collective.
inline PetscReal norm_of(Vec vec) {
  PetscReal value = 0;
  check(VecNorm(vec, NORM_2, &value));
  return value;
}

template <class Scalar, PetscErrorCode (*get)(Vec, Scalar **), PetscErrorCode (*restore)(Vec, Scalar **)>
class Entries {
public:
  explicit Entries(Vec vec) : vec_(vec) { check(get(vec_, &data_)); }
  Entries(const Entries &) = delete;
  Entries &operator=(const Entries &) = delete;
  ~Entries() { (void)restore(vec_, &data_); }

  Scalar *data() const { return data_; }
  Scalar &operator[](std::size_t i) const { return data_[i]; }

private:
  Vec vec_;
  Scalar *data_ = nullptr;
};

using ReadEntries = Entries<const PetscScalar, VecGetArrayRead, VecRestoreArrayRead>;
using WriteEntries = Entries<PetscScalar, VecGetArrayWrite, VecRestoreArrayWrite>;
using UpdateEntries = Entries<PetscScalar, VecGetArray, VecRestoreArray>;

/// Whether this rank's entries are all finite.
[[gnu::flatten]] inline bool locally_finite(Vec vec) {
  const ReadEntries entries(vec);
  simd::FiniteCheck finite;
  simd::for_each_pack(local_reals(vec), [&](auto at) { finite.add(at.load(entries.data())); });
  return finite.passed();
}

/// The infinity norm, which is infinite if an entry is not a number. Collective.
inline PetscReal largest_entry(Vec vec) {
  PetscReal value = 0;
  if (on_any_rank(comm_of(vec), !locally_finite(vec))) return HUGE_VAL;
  check(VecNorm(vec, NORM_INFINITY, &value));
  return value;
}

/// Marks a Vec as a result that could not be computed.
inline void spoil(Vec vec) { std::fill_n(WriteEntries(vec).data(), local_size(vec), NAN); }

} // namespace exparareal
