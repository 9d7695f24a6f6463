#include "library/linear/dense.hpp"

#include <algorithm>

namespace exparareal {

PetscReal Dense::norm() const {
  PetscReal largest = 0;
  for (int i = 0; i < rows_; ++i) {
    PetscReal sum = 0;
    for (int j = 0; j < rows_; ++j) sum += PetscAbsScalar((*this)(i, j));
    if (std::isnan(sum)) return sum;
    largest = std::max(largest, sum);
  }
  return largest;
}

void Dense::scale(PetscReal factor) {
  for (PetscScalar &entry : entries_) entry *= factor;
}

void Dense::shift(PetscReal value) {
  for (int i = 0; i < rows_; ++i) (*this)(i, i) += value;
}

void Dense::add(PetscReal factor, const Dense &other) {
  for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i] += factor * other.entries_[i];
}

void Dense::multiply(const Dense &A, const Dense &B) {
  const int n = rows_ = A.rows_;
  entries_.assign(A.entries_.size(), 0);
  for (int i = 0; i < n; ++i) {
    PetscScalar *__restrict row = &entries_[i * n];
    for (int k = 0; k < n; ++k) {
      const PetscScalar weight = A(i, k), *other = &B.entries_[k * n];
      if (weight == 0.0) continue;
      for (int j = 0; j < n; ++j) row[j] += weight * other[j];
    }
  }
}

std::vector<PetscScalar> Dense::operator*(const std::vector<PetscScalar> &x) const {
  std::vector<PetscScalar> y(rows_);
  for (int i = 0; i < rows_; ++i)
    for (int j = 0; j < rows_; ++j) y[i] += (*this)(i, j) * x[j];
  return y;
}

// Gauss-Jordan elimination with partial pivoting.
Dense inverse_of(Dense matrix) {
  const int n = matrix.rows();
  Dense inverse(n);
  inverse.shift(1);
  for (int k = 0; k < n; ++k) {
    int pivot = k;
    for (int i = k + 1; i < n; ++i)
      if (PetscAbsScalar(matrix(i, k)) > PetscAbsScalar(matrix(pivot, k))) pivot = i;
    const PetscScalar reciprocal = 1.0 / matrix(pivot, k);
    for (Dense *part : {&matrix, &inverse})
      for (int j = 0; j < n; ++j) std::swap((*part)(k, j), (*part)(pivot, j)), (*part)(k, j) *= reciprocal;
    for (int i = 0; i < n; ++i) {
      const PetscScalar factor = matrix(i, k);
      if (i == k || factor == 0.0) continue;
      for (int j = 0; j < n; ++j) matrix(i, j) -= factor * matrix(k, j), inverse(i, j) -= factor * inverse(k, j);
    }
  }
  return inverse;
}

} // namespace exparareal
