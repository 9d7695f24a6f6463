#pragma once

#include "library/semilinear/splitting.hpp"
#include "library/spectrum/extent.hpp"
#include "library/spectrum/rows.hpp"

namespace exparareal {

/// The operator whose phi-functions a step takes: L less the damping of repartitioning. All calls are collective.
class Generator {
public:
  /// `tangent` is that of the repartitioning angle.
  Generator(TS ts, const Splitting &equation, PetscReal tangent);

  void apply(Vec x, Vec result) const;
  /// slope += d y
  void add_damping(Vec y, Vec slope) const;

  /// The generator is mass()^-1 entries(). Either may be null: M for the identity, the entries if they are unknown.
  Mat entries() const { return entries_; }
  Mat mass() const { return equation.mass(); }
  /// A bound on the spectral radius that costs no products; infinite if there is none.
  PetscReal norm() const { return norm_; }
  /// Estimated on first use.
  const Extent &extent() const;
  const std::optional<Extent> &known_extent() const { return extent_; }
  /// That of the extent, unless the norm saves estimating it.
  PetscReal radius() const { return extent_ || !std::isfinite(norm_) ? extent().radius : norm_; }

  /// Of the entries, which must be known. Found on first use, as is the next.
  const Rows &rows() const { return rows_ ? *rows_ : rows_.emplace(entries_); }
  /// Whether the entries show that the spectrum is real.
  bool is_hermitian() const;

  const TS ts; // NOLINT(misc-misplaced-const)
  const Splitting &equation;
  const PetscReal tangent;

private:
  Handle<Mat> entries_;
  PetscReal norm_ = HUGE_VAL;
  Handle<Vec> work_;
  mutable std::optional<Extent> extent_;
  mutable std::optional<Rows> rows_;
  mutable std::optional<bool> hermitian_;
};

} // namespace exparareal
