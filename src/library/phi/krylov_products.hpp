#pragma once

#include "library/semilinear/splitting.hpp"

#include <slepcmfn.h>

#include <span>
#include <vector>

namespace exparareal {

/// Products of the phi-functions of a general L with vectors, by SLEPc's MFN. All calls are collective.
class KrylovProducts {
public:
  /// For sums up to phi_`highest`. The options of the MFN are those of `ts` under `prefix`, if `from_options`.
  KrylovProducts(TS ts, const char *prefix, bool from_options, int highest);

  /// `tangent` is that of the repartitioning angle.
  void prepare(const Splitting &equation, PetscReal tangent);
  /// slope += d y
  void add_damping(Vec y, Vec slope) const;

  /// b_k = sum_j weights[j] vecs[j], from k = 1.
  void set_column(int k, std::span<const PetscReal> weights, const Vec *vecs);
  /// result = exp(A) y + sum_k phi_k(A) b_k, for A = h (L - d) and k up to `count`. A null y is 0, and y may be the
  /// result. Returns false if the result is not finite, or is not confirmed; that is an error if the TS makes failed
  /// steps one.
  bool apply(PetscReal h, Vec y, int count, Vec result);

  void view(PetscViewer viewer) const { check(MFNView(solver_, viewer)); }

private:
  bool solve(Vec from, PetscReal part, Vec to);
  bool has_right_tail() const;
  bool agrees_with_parts();
  PetscReal norm_bound() const;
  void multiply(Vec x, Vec y);
  void split(Vec whole, Vec head);
  void join(Vec head, Vec whole) const;

  TS ts_;
  MPI_Comm comm_;
  std::size_t size_;
  bool has_tail_;            ///< rank 0 holds the extra entries, after its own
  bool sizes_basis_ = false; ///< unless the option -mfn_ncv does
  const Splitting *equation_ = nullptr;
  int count_ = 0;
  PetscReal h_ = 0, tangent_ = 0, norm_ = 0, tail_scale_ = 1;
  PetscReal confirmed_ = 0; ///< the longest h that agrees_with_parts()
  PetscInt basis_ = 0;
  std::vector<PetscScalar> tail_;
  Handle<Vec> head_, product_, work_, start_, end_;
  std::vector<Handle<Vec>> columns_;
  Handle<Mat> augmented_;
  Handle<MFN> solver_;
};

} // namespace exparareal
