// Mats: what a type can tell, and new ones from others. All that creates a Mat is collective.
#pragma once

#include "base/petsc/vec.hpp"

#include <petscmat.h>

#include <span>
#include <vector>

namespace exparareal {

/// Whether a Mat stores its entries, so that it can be copied and asked for its norm or its diagonal.
bool has_entries(Mat matrix);
bool is_assembled(Mat matrix);
void assemble(Mat matrix);

/// A copy of the type AIJ, which takes new entries. Null for a Mat that cannot list its own.
Handle<Mat> sparse_copy(Mat matrix);
/// An AIJ matrix with zeros in the given columns of each local row.
Handle<Mat> zero_matrix(MPI_Comm comm, const std::vector<std::vector<PetscInt>> &columns);
Handle<Mat> diagonal_matrix(Vec diagonal);
/// The same AIJ matrix with every diagonal entry stored, as a factorisation wants.
Handle<Mat> with_diagonal(Handle<Mat> matrix);
/// A + factor B, of two AIJ matrices.
Handle<Mat> sum_of(Mat A, PetscScalar factor, Mat B);

/// Calls visit(row, columns, values) for this rank's rows of an AIJ matrix, with global indices.
template <class Visit>
void for_each_row(Mat matrix, Visit &&visit) {
  PetscInt begin = 0, end = 0;
  check(MatGetOwnershipRange(matrix, &begin, &end));
  for (PetscInt row = begin; row < end; ++row) {
    PetscInt count = 0;
    const PetscInt *columns = nullptr;
    const PetscScalar *values = nullptr;
    check(MatGetRow(matrix, row, &count, &columns, &values));
    visit(row, std::span(columns, count), std::span(values, count));
    check(MatRestoreRow(matrix, row, &count, &columns, &values));
  }
}

/// Of two AIJ matrices with the same layout. Collective.
bool have_same_pattern(Mat A, Mat B);

} // namespace exparareal
