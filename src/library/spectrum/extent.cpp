#include "library/spectrum/extent.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/mat.hpp"
#include "library/linear/shell.hpp"
#include "library/runtime/runtime.hpp"

#include <slepceps.h>

#include <algorithm>

namespace exparareal {
namespace {

PetscReal frequency_if_wave(std::complex<double> value) {
  return std::abs(value.imag()) > 2 * std::abs(value.real()) ? std::abs(value.imag()) : 0;
}

PetscErrorCode take_ritz_values(EPS, PetscInt, PetscInt, PetscScalar *real, PetscScalar *imaginary, PetscReal *,
                                PetscInt count, void *context) {
  auto &extent = *static_cast<Extent *>(context);
  for (PetscInt i = 0; i < count; ++i) {
    const std::complex<double> value(PetscRealPart(real[i]),
                                     complex_scalars ? PetscImaginaryPart(real[i]) : PetscRealPart(imaginary[i]));
    extent = {std::max(extent.radius, std::abs(value)), std::max(extent.frequency, frequency_if_wave(value))};
  }
  return success;
}

} // namespace

// Ritz values lie within the spectrum, and after a dozen steps some per cent short of its end.
Extent estimate_extent(TS ts, const Action &action) {
  const Handle<Mat> shell = shell_of(ts->vec_sol, action);
  const Handle<Vec> noise = noise_from(-0.49, ts->vec_sol), image = duplicate(noise);
  action(noise, image);
  const PetscReal mean = norm_of(image) / norm_of(noise);
  if (!std::isfinite(mean)) fail(comm_of(ts), PETSC_ERR_FP, "L has entries that are not finite");
  if (mean == 0 || global_size(noise) < 4) return {2 * mean, 2 * mean};

  Extent extent;
  Handle<EPS> solver;
  Vec start = noise;
  initialize_slepc();
  check(EPSCreate(comm_of(ts), solver.out()));
  check(EPSSetOperators(solver, shell, nullptr));
  check(EPSSetProblemType(solver, EPS_NHEP));
  check(EPSSetDimensions(solver, 1, std::min<PetscInt>(12, global_size(noise)), PETSC_DEFAULT));
  check(EPSSetTolerances(solver, 1e-12, 1));
  check(EPSSetInitialSpace(solver, 1, &start));
  check(EPSMonitorSet(solver, take_ritz_values, &extent, nullptr));
  check(EPSSolve(solver));
  return {1.1 * std::max(extent.radius, mean), 1.1 * extent.frequency};
}

// A row that holds only its diagonal adds that to the spectrum, whatever its column holds.
bool is_hermitian(Mat matrix, PetscReal norm) {
  Handle<Vec> coupled, product;
  check(MatCreateVecs(matrix, coupled.out(), product.out()));
  bool turns = false;
  {
    const WriteEntries marks(coupled);
    std::size_t next = 0;
    for_each_row(matrix, [&](PetscInt row, auto columns, auto values) {
      PetscScalar &mark = marks[next++] = 0;
      for (std::size_t k = 0; k < columns.size(); ++k) {
        if (columns[k] != row && values[k] != 0.0) mark = 1;
        turns = turns || (columns[k] == row && PetscImaginaryPart(values[k]) != 0);
      }
    });
  }
  const Handle<Vec> x = noise_from(-0.5, coupled), adjoint = duplicate(x);
  check(VecPointwiseMult(x, x, coupled));
  check(MatMult(matrix, x, product));
  check(MatMultHermitianTranspose(matrix, x, adjoint));
  check(VecAXPY(product, -1, adjoint));
  check(VecPointwiseMult(product, product, coupled));
  return !on_any_rank(comm_of(matrix), turns) && largest_entry(product) <= 16 * PETSC_MACHINE_EPSILON * norm;
}

// The eigenvalues of each 2 x 2 principal submatrix, with the diagonal of M for M. Entries that have no partner across
// the diagonal, as those of boundary rows, give none but the diagonal's.
PetscReal frequency_of_pairs(Mat J, Mat M) {
  Handle<Mat> scaled = M ? sparse_copy(J) : Handle<Mat>::share(J), transposed;
  Handle<Vec> diagonal, factors;
  check(MatCreateVecs(J, diagonal.out(), factors.out()));
  if (M) {
    check(MatGetDiagonal(M, factors));
    check(VecReciprocal(factors)); // which leaves the zeros of algebraic rows
    check(MatDiagonalScale(scaled, factors, nullptr));
  }
  check(MatGetDiagonal(scaled, diagonal));
  check(MatTranspose(scaled, MAT_INITIAL_MATRIX, transposed.out()));
  // Where `transposed` has entry (j, i) of a pair, this has (j, j) times it, also if j is another rank's.
  const Handle<Mat> weighted = sparse_copy(transposed);
  check(MatDiagonalScale(weighted, nullptr, diagonal));

  PetscReal frequency = 0;
  PetscInt begin = 0;
  check(VecGetOwnershipRange(diagonal, &begin, nullptr));
  const ReadEntries own(diagonal);
  for_each_row(scaled, [&](PetscInt row, auto columns, auto values) {
    PetscInt count = 0;
    const PetscInt *partners = nullptr;
    const PetscScalar *across = nullptr, *with_diagonal = nullptr;
    check(MatGetRow(transposed, row, &count, &partners, &across));
    check(MatGetRow(weighted, row, nullptr, nullptr, &with_diagonal));
    const std::complex<double> a = own[row - begin];
    frequency = std::max(frequency, frequency_if_wave(a));
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const auto at = std::lower_bound(partners, partners + count, columns[k]) - partners;
      if (columns[k] == row || at == count || partners[at] != columns[k]) continue;
      const std::complex<double> coupling = values[k] * across[at];
      if (coupling == 0.0) continue;
      const std::complex<double> d = with_diagonal[at] / across[at], square = (a - d) * (a - d) / 4.0 + coupling;
      if (square.imag() == 0 && square.real() >= 0 && (a + d).imag() == 0) continue;
      for (const double sign : {-1, 1})
        frequency = std::max(frequency, frequency_if_wave((a + d) / 2.0 + sign * std::sqrt(square)));
    }
    check(MatRestoreRow(weighted, row, nullptr, nullptr, &with_diagonal));
    check(MatRestoreRow(transposed, row, &count, &partners, &across));
  });
  // A chain of such pairs turns up to twice as fast as one.
  return 2 * reduce_all(comm_of(J), frequency, MPI_MAX);
}

} // namespace exparareal
