// Small square matrices.
#pragma once

#include <petscsys.h>

#include <vector>

namespace exparareal {

class Dense {
public:
  explicit Dense(int rows = 0) : rows_(rows), entries_(static_cast<std::size_t>(rows) * rows) {}

  int rows() const { return rows_; }
  PetscScalar &operator()(int i, int j) { return entries_[i * rows_ + j]; }
  PetscScalar operator()(int i, int j) const { return entries_[i * rows_ + j]; }
  /// Row by row.
  const std::vector<PetscScalar> &entries() const { return entries_; }
  bool operator==(const Dense &) const = default;

  /// The infinity norm.
  PetscReal norm() const;
  void scale(PetscReal factor);
  void shift(PetscReal value);
  void add(PetscReal factor, const Dense &other);
  /// Becomes A B. It may be neither.
  void multiply(const Dense &A, const Dense &B);
  std::vector<PetscScalar> operator*(const std::vector<PetscScalar> &x) const;

private:
  int rows_;
  std::vector<PetscScalar> entries_;
};

/// Not finite for a singular matrix.
Dense inverse_of(Dense matrix);

} // namespace exparareal
