#include "library/spectrum/rows.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/mat.hpp"

#include <algorithm>

namespace exparareal {

Rows::Rows(Mat matrix) {
  std::size_t index = 0;
  for_each_row(matrix, [&](PetscInt row, auto columns, auto values) {
    PetscScalar diagonal = 0;
    PetscReal others = 0;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (columns[k] == row)
        diagonal = values[k];
      else
        others += PetscAbsScalar(values[k]);
    }
    lowest = std::min(lowest, PetscRealPart(diagonal) - others);
    highest = std::max(highest, PetscRealPart(diagonal) + others);
    if (!columns.empty()) band += std::max(row - columns.front(), columns.back() - row);
    if (others == 0) lone.push_back({index, diagonal});
    ++index, ++count, entries += columns.size();
  });
  MPI_Comm comm = comm_of(matrix);
  lowest = reduce_all(comm, lowest, MPI_MIN), highest = reduce_all(comm, highest, MPI_MAX);
  count = reduce_all(comm, count, MPI_SUM), entries = reduce_all(comm, entries, MPI_SUM);
  band = reduce_all(comm, band, MPI_SUM) / count;
}

} // namespace exparareal
